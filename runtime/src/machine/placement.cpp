#include "machine/placement.hpp"

#include <optional>

namespace amarch::runtime {

Placement::Placement(const SchedulerOptions& options)
    : pin_(options.pin), claimed_(options.threads) {
  if (options.threads == 1 && !options.pin && options.topology.empty()) return;
  topology_ = Topology::load(options.topology);
  const std::vector<unsigned> cpus = topology_->usable_cpus();
  for (unsigned worker = 0; worker < options.threads; ++worker) {
    cpu_of_worker_.push_back(cpus[worker % cpus.size()]);
  }
}

unsigned Placement::claim_worker(unsigned thread) {
  if (!topology_ || pin_) return thread;
  const std::optional<unsigned> here = topology_->current_cpu();
  const auto from_here = [&](unsigned worker) {
    return here ? topology_->distance(*here, cpu_of_worker_[worker]) : Distance{};
  };
  const std::lock_guard lock(mutex_);
  unsigned nearest = 0;
  while (claimed_[nearest]) ++nearest;
  for (unsigned worker = nearest + 1; worker < claimed_.size(); ++worker) {
    if (!claimed_[worker] && from_here(worker) < from_here(nearest)) nearest = worker;
  }
  claimed_[nearest] = true;
  return nearest;
}

std::unique_ptr<PinGuard> Placement::pin(unsigned worker) const {
  return pin_ ? std::make_unique<PinGuard>(*topology_, cpu_of_worker_[worker]) : nullptr;
}

unsigned Placement::node_of(unsigned worker) const {
  return topology_ ? topology_->node_of(cpu_of_worker_[worker]) : 0;
}

Distance Placement::distance(unsigned from_worker, unsigned to_worker) const {
  if (!topology_) return {};
  return topology_->distance(cpu_of_worker_[from_worker], cpu_of_worker_[to_worker]);
}

}  // namespace amarch::runtime
