// The virtual time of the worker that a simulation is playing, and what it pays for sharing.
//
// A cache line costs a worker nothing while it is in that worker's cache, and `Costs::line` if
// another worker wrote it last. A lock is such a line, and is also busy for as long as it is held.
// Only what `SpinLock` and `SharedHint` report is seen: the body's own data move for free, and
// memory has no limit to its bandwidth.
#pragma once

#include <amarch/internal/work_clock.hpp>
#include <amarch/sharing.hpp>

#include <cstddef>
#include <optional>
#include <vector>

#include "simulation/costs.hpp"

namespace amarch::runtime {

/// While one lives, it hears of the locks and hints that this thread uses.
class Timeline {
 public:
  Timeline(const Costs& costs, std::vector<unsigned> node_of_worker);
  Timeline(const Timeline&) = delete;
  Timeline& operator=(const Timeline&) = delete;
  ~Timeline();

  void switch_to(unsigned worker, double time);
  double now();
  /// If the worker has tried a lock in vain since the switch: when that will be free.
  [[nodiscard]] std::optional<double> retry_at() const { return retry_at_; }
  /// Under fixed costs; otherwise the clock has seen it.
  void charge_batch(std::size_t items);

  bool lock(detail::LockHistory& lock, bool waits);
  void use(const detail::LockHistory& lock, std::size_t lines);
  void unlock(detail::LockHistory& lock);
  void access(detail::ValueHistory& value, bool writes);

 private:
  /// `writer` is -1 for nobody.
  [[nodiscard]] double cost_of_line_from(int writer) const;

  const Costs costs_;
  const std::vector<unsigned> node_of_worker_;
  Timeline* outer_;
  WorkClock clock_;
  int worker_ = 0;
  /// The virtual time, less the clock's.
  double offset_ = 0;
  std::optional<double> retry_at_;
};

}  // namespace amarch::runtime
