#pragma once

#include <amarch/solve.hpp>

#include <algorithm>
#include <atomic>
#include <span>

#include "problem/instance.hpp"
#include "support/float_bits.hpp"
#include "work/ranges.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

/// A node's last write is its one good update, so the three kinds follow from two counts.
template <class Real>
UpdateCounts count_updates(const Instance<Real>& instance, std::span<const Real> times,
                           std::span<const Tally> tallies, const SchedulerOptions& options) {
  std::atomic<std::uint64_t> reached = 0;
  for_each_range(instance.storage.size(), options, [&](Index first, Index end) {
    std::ptrdiff_t in_range = 0;
    instance.storage.for_each_own_row(first, end, [&](Index from, Index to) {
      in_range += std::count_if(times.begin() + from, times.begin() + to,
                                [](Real time) { return time < infinity<Real>; });
    });
    reached += static_cast<std::uint64_t>(in_range);
  });
  UpdateCounts counts = {.good = reached};
  for (const Seed<Real>& seed : instance.seeds) {
    if (times[static_cast<std::size_t>(seed.index)] == seed.time) --counts.good;
  }
  for (const Tally& tally : tallies) {
    counts.empty += tally.evaluated - tally.written;
    counts.bad += tally.written;
  }
  counts.bad -= counts.good;
  return counts;
}

}  // namespace amarch::solver
