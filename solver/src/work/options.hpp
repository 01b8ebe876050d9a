#pragma once

#include <amarch/solve.hpp>

#include <cstddef>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Where fronts start at the same time, which makes for more work to share.
struct Starts {
  std::size_t point_sources = 1;
  std::size_t seeds = 1;
};

/// The options with `grain` and `scheduling.threads` chosen. Throws `InputError` for a combination
/// that is not offered.
SolveOptions resolved(SolveOptions options, const Storage& storage, const Starts& starts = {});

/// The threads for a pass over the grid, before the options are resolved or after.
unsigned threads_for_passes(const SolveOptions& options, Index nodes);

/// How many of the resolved workers can run together.
unsigned working_threads(const SchedulerOptions& options);

/// Whether further passes follow the plain first-order solve.
inline bool is_refined(const SolveOptions& options) {
  return options.factored || options.order == 2;
}

}  // namespace amarch::solver
