#pragma once

#include <functional>

namespace amarch::runtime {

/// The threads of one run.
class Team {
 public:
  virtual ~Team() = default;

  /// Asks for another call of the member with this number. For members, while they run.
  virtual void call(unsigned number) = 0;
};

using Member = std::function<void(unsigned number, Team& team)>;

/// Calls member 0 on this thread and those below `count` on others, and returns when no call is
/// running. `count` is at most `usable_threads`. Any other member may start only after member 0 has
/// ended, or never, so none may wait for another to start. Members run in the caller's
/// floating-point mode, and must not throw.
void run_team(unsigned count, const Member& member);

}  // namespace amarch::runtime
