// The sizes of tiles, chunks and bins. They change the time that a solve takes, never its result.
#pragma once

#include <amarch/solve.hpp>

#include "problem/instance.hpp"

namespace amarch::solver {

struct MarchPlan {
  Index3 tile_shape;
  SchedulerOptions scheduling;
  /// Whether one tile at a time has all the lanes, in place of a tile in each lane.
  bool is_diagonal = false;
};

/// Takes what the options, which are resolved, ask for, and chooses the rest from a few samples of
/// the speeds. Throws `InputError` for a bad tile size.
template <class Real>
MarchPlan plan_march(const Instance<Real>& instance, const SolveOptions& options, Index lanes);

}  // namespace amarch::solver
