#pragma once

#include <amarch/buffer.hpp>

#include <algorithm>
#include <functional>
#include <span>

#include "support/float_mode.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

inline Buffer<double> zeros(Index size) {
  Buffer<double> values(static_cast<std::size_t>(size));
  std::ranges::fill(values, 0);
  return values;
}

/// On the threads of a solve with those options.
inline void add_to(std::span<double> sum, std::span<const double> part,
                   const SolveOptions& options) {
  const DefaultFloatMode float_mode;
  const SchedulerOptions threads = {.threads = threads_for_passes(options, std::ssize(sum))};
  for_each_range(std::ssize(sum), threads, [&](Index first, Index end) {
    std::transform(sum.begin() + first, sum.begin() + end, part.begin() + first,
                   sum.begin() + first, std::plus<>());
  });
}

}  // namespace amarch::solver
