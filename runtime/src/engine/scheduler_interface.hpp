// What a scheduler implements. Termination, idling, errors and stopping are not its concern.
//
// A file schedulers/NAME.cpp defines
//   std::unique_ptr<Scheduler> make_NAME(const Setup& setup);
// in this namespace, and the build registers it.
#pragma once

#include <amarch/scheduler.hpp>

#include <cstddef>
#include <limits>
#include <memory>
#include <span>

#include "engine/worker_context.hpp"
#include "machine/placement.hpp"

namespace amarch::runtime {

using detail::Entry;
using Entries = std::span<const Entry>;

/// What an empty queue reports as its earliest key or priority.
inline constexpr double nothing = std::numeric_limits<double>::infinity();

/// Makes a standard heap give its earliest entry first.
struct Later {
  bool operator()(const Entry& a, const Entry& b) const { return a.priority > b.priority; }
};

/// Outlives the scheduler, except for `initial`.
struct Setup {
  /// Checked, with `threads` set.
  const SchedulerOptions& options;
  const Placement& placement;
  /// Must end up where any worker can reach them, since only one may ever start.
  Entries initial;

  [[nodiscard]] std::size_t chunk_size_or(std::size_t preferred) const {
    return options.chunk_size != 0 ? options.chunk_size : preferred;
  }
};

/// One worker's access to the scheduler, called by one thread at a time.
class Handle {
 public:
  virtual ~Handle() = default;

  /// Stores copies of what the last batch pushed, with release ordering if others can take them.
  virtual void push(Entries entries) = 0;

  /// Takes back the end of the running batch, which may be empty, so that other workers can have it
  /// while this one goes on. They should now see its pushes too.
  virtual void give_back(Entries entries) { push(entries); }

  /// Ends the last batch and removes the next, valid until the next call of this. May find nothing
  /// while work remains, provided that trying again gives it to any worker, or to one that
  /// `holds_work`.
  virtual Entries try_pop() = 0;

  /// After `try_pop` has found nothing: whether some work waits for this very worker, which then
  /// must keep its thread.
  [[nodiscard]] virtual bool holds_work() const { return false; }
};

class Scheduler {
 public:
  virtual ~Scheduler() = default;

  /// Called by each worker as it starts, on its own thread, perhaps while others work.
  virtual std::unique_ptr<Handle> make_handle(WorkerContext& worker) = 0;

  [[nodiscard]] virtual double bin_width() const { return 0; }
};

/// Throws `std::invalid_argument` for an unknown name.
std::unique_ptr<Scheduler> make_scheduler(const Setup& setup);

}  // namespace amarch::runtime
