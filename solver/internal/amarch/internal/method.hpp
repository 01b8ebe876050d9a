#pragma once

#include <amarch/solve.hpp>

namespace amarch {

/// Whether the edges of the grid differ from node to node. Every scheme then runs as the accurate
/// ones do. Throws `InputError`.
bool is_warped(const Problem& problem);

/// The node schedules rely on times that only fall. So under an accurate scheme or on a warped
/// grid, the tile march stands in for all of them but serial fast marching.
inline SolveOptions with_method_that_runs(SolveOptions options, bool warped) {
  if (!options.factored && options.order == 1 && !warped) return options;
  options.tracking = Tracking::decrease;
  options.fim_epsilon = 0;
  if (options.schedule == Schedule::fmm) return options;
  options.schedule = Schedule::amm;
  options.grain = Grain::tile;
  return options;
}

}  // namespace amarch
