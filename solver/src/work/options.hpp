#pragma once

#include <amarch/solve.hpp>

#include <cstddef>

#include "problem/instance.hpp"

namespace amarch::solver {

/// Where fronts start at the same time, which makes for more work to share.
struct FrontCounts {
  std::size_t point_sources = 1;
  std::size_t seeds = 1;
};

/// The options as they will run, with `grain` and `scheduling.threads` chosen. Throws `InputError`
/// for a combination that is not offered.
SolveOptions resolved(SolveOptions options, const Storage& storage,
                      const FrontCounts& fronts_at_start = {});

/// The threads for a pass over the grid, before the options are resolved or after.
unsigned threads_for_passes(const SolveOptions& options, Index nodes);

/// How many of the resolved workers can run together.
unsigned working_threads(const SchedulerOptions& options);

inline Scheme scheme_of(const SolveOptions& options) {
  return {options.order, options.factored};
}

}  // namespace amarch::solver
