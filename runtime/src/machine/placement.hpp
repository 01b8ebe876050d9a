#pragma once

#include <amarch/scheduler_options.hpp>

#include <memory>
#include <mutex>
#include <vector>

#include "machine/topology.hpp"

namespace amarch::runtime {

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

 private:
  /// Null for a lone unpinned worker, which has no use for one.
  std::shared_ptr<const Topology> topology_;
  std::vector<unsigned> cpu_of_worker_;
  bool pin_;
  std::mutex mutex_;
  std::vector<bool> claimed_;
};

}  // namespace amarch::runtime
