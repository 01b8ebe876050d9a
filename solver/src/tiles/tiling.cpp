#include "tiles/tiling.hpp"

#include "text.hpp"

namespace amarch::solver {
namespace {

/// Bounds each worker's scratch, and keeps offsets into it within 32 bits.
constexpr Index most_tile_nodes = Index{1} << 18;

Index3 default_shape(const Grid& grid, Index lanes) {
  const Index width = std::max<Index>(lanes, 8);
  if (grid.is_volume()) return {16, 8, 2 * width};
  return {64, 1, 64};
}

Index3 checked_shape(const Grid& grid, const std::vector<Index>& wanted) {
  const auto refuse = [&](const std::string& why) {
    throw InputError(InputError::Cause::option, "the tile size " + joined(wanted, " x ") + why);
  };
  if (wanted.size() != grid.shape.size()) {
    refuse(" needs one value for each of the grid's " + text(grid.shape.size()) + " axes");
  }
  if (*std::min_element(wanted.begin(), wanted.end()) < 1) refuse(" has an axis without nodes");
  Index3 shape = {1, 1, 1};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (grid.callers_axis[axis] < 0) continue;
    shape[axis] =
        std::min(wanted[static_cast<std::size_t>(grid.callers_axis[axis])], grid.extent[axis]);
  }
  if (shape[0] * shape[1] * shape[2] > most_tile_nodes) {
    refuse(" has more than " + text(most_tile_nodes) + " nodes");
  }
  return shape;
}

}  // namespace

Tiling::Tiling(const Grid& grid, const std::vector<Index>& wanted, Index lanes)
    : grid_extent_(grid.extent),
      shape_(wanted.empty() ? default_shape(grid, lanes) : checked_shape(grid, wanted)) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    shape_[axis] = std::min(shape_[axis], grid.extent[axis]);
    counts_[axis] = ceil_div(grid.extent[axis], shape_[axis]);
  }
  stride_ = {counts_[1] * counts_[2], counts_[2], 1};
}

}  // namespace amarch::solver
