#pragma once

#include <cstddef>
#include <vector>

#include "engine/setup.hpp"

namespace amarch::runtime {

struct Victim {
  unsigned worker;
  Tier tier;
};

/// Victims that the policy does not tell apart.
class VictimSet {
 public:
  void add(const Neighbours& group) {
    groups_.push_back(group);
    size_ += group.workers.size();
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Distance distance() const { return groups_.front().distance; }

  [[nodiscard]] Victim operator[](std::size_t position) const {
    auto group = groups_.begin();
    for (; position >= group->workers.size(); ++group) position -= group->workers.size();
    return {group->workers[position], group->distance.tier};
  }

 private:
  std::vector<Neighbours> groups_;
  std::size_t size_ = 0;
};

/// Whom `thief` may steal from, in the order to try them.
inline std::vector<VictimSet> victim_sets(unsigned thief, Steal steal, const Placement& placement) {
  if (steal == Steal::none) return {};
  std::vector<VictimSet> sets;
  for (const Neighbours& group : placement.others(thief)) {
    if (sets.empty() || (steal == Steal::numa && sets.back().distance() != group.distance))
      sets.emplace_back();
    sets.back().add(group);
  }
  return sets;
}

}  // namespace amarch::runtime
