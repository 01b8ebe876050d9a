#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {

struct Victim {
  unsigned worker;
  Tier tier;
};

/// Victims that the policy does not tell apart.
using Ring = std::vector<Victim>;

/// Whom `thief` may steal from, in the order to try them.
inline std::vector<Ring> victim_rings(unsigned thief, const SchedulerOptions& options,
                                      const Placement& placement) {
  if (options.steal == Steal::none) return {};
  std::map<Distance, Ring> by_distance;
  for (unsigned worker = 0; worker < options.threads; ++worker) {
    if (worker == thief) continue;
    const Distance distance = placement.distance(thief, worker);
    by_distance[options.steal == Steal::numa ? distance : Distance{}].push_back(
        {worker, distance.tier});
  }
  std::vector<Ring> rings;
  rings.reserve(by_distance.size());
  for (auto& ring : by_distance) rings.push_back(std::move(ring.second));
  return rings;
}

}  // namespace amarch::runtime
