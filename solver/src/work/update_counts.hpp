#pragma once

#include <amarch/solve.hpp>

#include <algorithm>
#include <span>

#include "problem/instance.hpp"
#include "support/float_bits.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

/// A node's last write is its one good update, so the three kinds follow from two counts.
template <class Real>
UpdateCounts count_updates(const Instance<Real>& instance, std::span<const Real> times,
                           std::span<const Tally> tallies) {
  UpdateCounts counts;
  instance.storage.for_each_own_row(0, instance.storage.size(), [&](Index first, Index end) {
    counts.good +=
        static_cast<std::uint64_t>(std::count_if(times.begin() + first, times.begin() + end,
                                                 [](Real time) { return time < infinity<Real>; }));
  });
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
