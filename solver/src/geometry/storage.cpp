#include "geometry/storage.hpp"

#include <span>

namespace amarch::solver {

Storage::Storage(const Grid& grid, bool for_plain_scheme)
    : shape(grid.stored.extent.begin(), grid.stored.extent.begin() + grid.axes),
      first_node(grid.stored.first),
      spacing(std::ranges::min(std::span(grid.metric.spacing).first(grid.axes))) {
  const Box solved = grid.owned.overlap(grid.stored);
  std::vector<std::size_t> long_axes;
  for (std::size_t axis = 0; axis < shape.size(); ++axis)
    if (shape[axis] > 1) long_axes.push_back(axis);
  if (!for_plain_scheme && !long_axes.empty()) {
    const auto spacing_on = [&](std::size_t axis) { return grid.metric.spacing[axis]; };
    spacing = spacing_on(std::ranges::min(long_axes, {}, spacing_on));
  }
  for (std::size_t rank = 0; rank < long_axes.size(); ++rank) {
    const std::size_t given = long_axes[rank];
    const std::size_t axis = rank + 1 == long_axes.size() ? 2 : rank;
    callers_axis[axis] = static_cast<int>(given);
    extent[axis] = shape[given];
    owned.first[axis] = solved.first[given] - first_node[given];
    owned.extent[axis] = solved.extent[given];
    periodic |= static_cast<AxisSet>(contains(grid.periodic, given)) << axis;
    ratio[axis] = spacing / grid.metric.spacing[given];
  }
  stride = {extent[1] * extent[2], extent[2], 1};
}

}  // namespace amarch::solver
