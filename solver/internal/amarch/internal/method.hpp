#pragma once

#include <amarch/solve.hpp>

namespace amarch {

/// The node schedules rely on times that only fall. So under a factored or second-order scheme, the
/// tile march stands in for all of them but serial fast marching.
inline SolveOptions with_method_that_runs(SolveOptions options) {
  if (!options.factored && options.order == 1) return options;
  options.tracking = Tracking::decrease;
  options.fim_epsilon = 0;
  if (options.schedule == Schedule::fmm) return options;
  options.schedule = Schedule::amm;
  options.grain = Grain::tile;
  return options;
}

}  // namespace amarch
