// A time limit under the accurate schemes.
//
// They start from a plain solve, whose times are a little off, so that solve has to run somewhat
// beyond the limit. How far cannot be known beforehand. So a margin is guessed, and the result is
// then checked for a node that was left out although it may be within the limit.
#pragma once

#include <algorithm>
#include <atomic>
#include <span>

#include "causal/region.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// The plain scheme is late by a share of the time, and by a step or two from the start.
template <class Real>
double usual_margin(const Instance<Real>& instance, double limit) {
  double step = 0;
  for (const Seed<Real>& seed : instance.seeds) {
    if (!instance.speeds.is_obstacle(seed.index))
      step = std::max<double>(step, instance.speeds.step(seed.index));
  }
  return 0.05 * limit + 3 * step / std::ranges::min(instance.storage.ratio);
}

/// Whether every open node without a time would be later than `limit`.
template <class Real>
bool is_complete_up_to(double limit, const Instance<Real>& instance, const Region& region,
                       std::span<const Real> times) {
  // No update adds less than this share of a node's step to its earliest neighbour's time.
  constexpr double least_rise = 0.25;
  const auto is_missing = [&](Index node, double beside) {
    if (times.data()[node] < infinity<Real> || instance.speeds.is_obstacle(node)) return false;
    const Seed<Real>* const seed = instance.seed_at(node);
    return beside + least_rise * instance.speeds.step(node) <= limit &&
           (seed == nullptr || !seed->fixed);
  };
  std::atomic<bool> complete = true;
  region.for_each_run([&](const Reach& reach, const IndexedNode& first, Index count) {
    for (Index node = first.index; node < first.index + count; ++node) {
      const Real time = times.data()[node];
      if (time > limit) continue;
      for (const Index step : reach.near)
        if (is_missing(node + step, time)) complete = false;
    }
  });
  return complete;
}

}  // namespace amarch::solver
