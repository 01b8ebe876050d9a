// How distances and interpolation change when a source or a receiver moves.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "geometry/grid.hpp"

namespace amarch::solver {

/// Of the distance between two places, as the second moves by a cell.
inline ByAxis distance_per_cell(const Grid& grid, const FractionalNode& fixed,
                                const FractionalNode& moving, const ByAxis& speedups) {
  return grid.metric.cone_per_cell(1, fixed, moving, speedups);
}

/// Of the weight of one of a place's corners. It is 0 across a grid line that the place is on.
inline ByAxis weight_per_cell(const Corners& all, const Corner& corner,
                              const FractionalNode& place) {
  ByAxis slopes = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto relative_slope = [&](const Corner& each) {
      const double away = place[axis] - static_cast<double>(each.node[axis]);
      return away == 0 ? 0 : -std::copysign(1 / (1 - std::abs(away)), away);
    };
    // Beside obstacles the weights are scaled to add up to 1.
    double mean = 0;
    for (const Corner& each : all) mean += each.weight * relative_slope(each);
    slopes[axis] = corner.weight * (relative_slope(corner) - mean);
  }
  return slopes;
}

inline bool is_on_grid_line(const Grid& grid, const FractionalNode& place, std::size_t axis) {
  return grid.shape[axis] > 1 && place[axis] == std::floor(place[axis]);
}

/// The derivatives by the user's coordinates of something that is interpolated, given
/// `per_cell(place)`. It has a kink on a grid line, and there this is the mean of the two sides.
template <class PerCell>
ByAxis slopes_across_kinks(const Grid& grid, const FractionalNode& place, const PerCell& per_cell) {
  constexpr double nudge = 0x1p-26;
  std::vector<FractionalNode> sides = {place, place};
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (!is_on_grid_line(grid, place, axis)) continue;
    for (std::size_t side = 0; side < 2; ++side) {
      const double by = side == 0 ? -nudge : nudge;
      const bool has_room = grid.kept_inside(place[axis] + by, axis) != place[axis];
      sides[side][axis] += has_room ? by : -by;
    }
  }
  if (sides[0] == sides[1]) sides.pop_back();
  ByAxis mean = {};
  for (const FractionalNode& side : sides) {
    const ByAxis slopes = per_cell(side);
    const ByAxis rates = grid.metric.cells_per_unit(side);
    for (std::size_t axis = 0; axis < grid.axes; ++axis)
      if (grid.shape[axis] > 1)
        mean[axis] += slopes[axis] * rates[axis] / static_cast<double>(sides.size());
  }
  return mean;
}

}  // namespace amarch::solver
