#pragma once

#include <amarch/scheduler_options.hpp>

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "machine/topology.hpp"

namespace amarch::runtime {

/// Workers that are all equally far from somewhere.
struct Neighbours {
  std::span<const unsigned> workers;
  Distance distance;
};

/// Gives each worker of one run a CPU. Any thread may call anything.
class Placement {
 public:
  /// `options.threads` is the number of workers.
  explicit Placement(const SchedulerOptions& options);

  /// The worker that the calling thread will be. An unpinned thread gets the free one nearest to
  /// where it runs, so that distances mean something without binding.
  unsigned claim_worker(unsigned thread);

  /// Null unless the options ask for pinning.
  [[nodiscard]] std::unique_ptr<PinGuard> pin(unsigned worker) const;

  [[nodiscard]] unsigned node_of(unsigned worker) const;
  [[nodiscard]] Distance distance(unsigned from_worker, unsigned to_worker) const;

  /// All the other workers, nearest first. The number of groups follows the levels and the nodes of
  /// the machine, not the workers, so every worker can ask this as it starts.
  [[nodiscard]] std::vector<Neighbours> others(unsigned worker) const;

 private:
  [[nodiscard]] std::vector<Neighbours> around(unsigned cpu) const;

  /// Null for a lone unpinned worker, which has no use for one.
  std::shared_ptr<const Topology> topology_;
  std::vector<unsigned> cpu_of_worker_;
  /// The workers in order of node, and then of CPU.
  std::vector<unsigned> by_place_;
  bool pin_;
  std::vector<std::atomic<bool>> claimed_;
};

}  // namespace amarch::runtime
