#include "machine/placement.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace amarch::runtime {

Placement::Placement(const SchedulerOptions& options)
    : pin_(options.pin), claimed_(options.threads) {
  if (options.threads == 1 && !options.pin && options.topology.empty()) return;
  topology_ = Topology::load(options.topology);
  const std::vector<unsigned> cpus = topology_->usable_cpus();
  for (unsigned worker = 0; worker < options.threads; ++worker) {
    cpu_of_worker_.push_back(cpus[worker % cpus.size()]);
    by_place_.push_back(worker);
  }
  std::ranges::sort(by_place_, {}, [this](unsigned worker) {
    return std::tuple(node_of(worker), cpu_of_worker_[worker], worker);
  });
}

/// Within a node, the distance only grows on either side of a CPU, so bisection finds each group.
std::vector<Neighbours> Placement::around(unsigned cpu) const {
  const auto bearing = [&](unsigned worker) {
    const unsigned there = cpu_of_worker_[worker];
    return std::tuple(topology_->distance(cpu, there), node_of(worker), there < cpu);
  };
  std::vector<Neighbours> groups;
  for (auto first = by_place_.begin(); first != by_place_.end();) {
    const auto shared = bearing(*first);
    const auto end = std::partition_point(
        first + 1, by_place_.end(), [&](unsigned worker) { return bearing(worker) == shared; });
    groups.push_back({{first, end}, std::get<Distance>(shared)});
    first = end;
  }
  std::ranges::sort(groups, {}, [](const Neighbours& group) {
    return std::pair(group.distance, group.workers.data());
  });
  return groups;
}

std::vector<Neighbours> Placement::others(unsigned worker) const {
  if (!topology_) return {};
  std::vector<Neighbours> groups = around(cpu_of_worker_[worker]);
  // The nearest group is of those that share the worker's own CPU.
  const Neighbours own = groups.front();
  const auto self = std::ranges::lower_bound(own.workers, worker);
  groups.front().workers = {own.workers.begin(), self};
  groups.insert(groups.begin() + 1, {{self + 1, own.workers.end()}, own.distance});
  std::erase_if(groups, [](const Neighbours& group) { return group.workers.empty(); });
  return groups;
}

unsigned Placement::claim_worker(unsigned thread) {
  if (!topology_ || pin_) return thread;
  for (const Neighbours& group :
       around(topology_->current_cpu().value_or(cpu_of_worker_[thread]))) {
    for (const unsigned worker : group.workers)
      if (!claimed_[worker].load() && !claimed_[worker].exchange(true)) return worker;
  }
  throw std::logic_error("there are more threads than workers");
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
