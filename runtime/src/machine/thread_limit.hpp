// TBB ends the process when it cannot start a thread, so a run finds out first whether it could.
#pragma once

namespace amarch::runtime {

struct ThreadRoom {
  /// How many of the threads asked for are worth starting.
  unsigned threads;
  /// Whether the system has room for them and to spare, so that TBB may be the one to start them.
  bool ample;
};

/// For `wanted` threads besides the `busy` ones that runs already have.
ThreadRoom room_for_threads(unsigned wanted, unsigned busy);

}  // namespace amarch::runtime
