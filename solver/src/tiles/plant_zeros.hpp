// A march needs no seeds for `Zeros`. No kernel changes a time of 0, so it is enough to write them
// beforehand and to wake the tiles along their rim. A tile of nothing but zeros is never visited.
#pragma once

#include <amarch/scheduler_options.hpp>

#include "problem/instance.hpp"
#include "tiles/tile_states.hpp"

namespace amarch::solver {

/// Before the first run. Returns how many nodes are in the tiles that it marks as stored. Throws
/// `InputError` for a bad speed.
template <class Real>
Index plant_zeros(const Instance<Real>& instance, Real* times, const Tiling& tiling,
                  TileStates& states, const SchedulerOptions& options);

}  // namespace amarch::solver
