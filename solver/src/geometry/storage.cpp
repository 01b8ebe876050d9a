#include "geometry/storage.hpp"

namespace amarch::solver {

Storage::Storage(const Grid& grid, bool for_plain_scheme)
    : shape(grid.stored.extent.begin(), grid.stored.extent.begin() + grid.axes),
      first_node(grid.stored.first),
      is_warped(grid.metric.is_warped()),
      is_sphere(grid.metric.is_sphere()) {
  const Box solved = grid.owned.overlap(grid.stored);
  AxisSet long_axes = 0;
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    if (shape[axis] > 1) long_axes |= 1U << axis;
  const Coefficients by_callers_axis =
      grid.metric.coefficients(for_plain_scheme && !is_warped ? 0 : long_axes);
  unit = by_callers_axis.unit;
  for (std::size_t given = 0, rank = 0; given < shape.size(); ++given) {
    if (!contains(long_axes, given)) continue;
    const std::size_t axis = long_axes >> given == 1 ? 2 : rank++;
    callers_axis[axis] = static_cast<int>(given);
    extent[axis] = shape[given];
    owned.first[axis] = solved.first[given] - first_node[given];
    owned.extent[axis] = solved.extent[given];
    periodic |= static_cast<AxisSet>(contains(grid.periodic, given)) << axis;
    ratio[axis] = by_callers_axis.ratio[given];
  }
  stride = {extent[1] * extent[2], extent[2], 1};
}

}  // namespace amarch::solver
