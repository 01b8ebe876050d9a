#include "tiles/sweep_order.hpp"

#include <algorithm>

namespace amarch::solver {
namespace {

/// Keeps the order, and starts a new group wherever a vector needs one of the present group.
std::vector<std::uint32_t> in_groups(const SkewedLayout& layout,
                                     const std::vector<std::uint32_t>& order, std::size_t size) {
  const Index to_next_column = layout.column_stride - (layout.lanes - 1) * layout.lanes;
  std::vector<std::uint32_t> groups;
  const auto close_group = [&] {
    groups.resize((groups.size() + size - 1) / size * size, layout.spare());
  };
  for (const std::uint32_t offset : order) {
    const auto is_input = [&](std::uint32_t earlier) {
      const Index gap = Index{offset} - earlier;
      return gap == layout.lanes || gap == layout.slice_stride || gap == to_next_column;
    };
    if (std::any_of(groups.end() - groups.size() % size, groups.end(), is_input)) close_group();
    groups.push_back(offset);
  }
  close_group();
  return groups;
}

}  // namespace

SkewedLayout::SkewedLayout(const Index3& shape, Index lane_count, bool volume)
    : lanes(lane_count),
      // An odd number of vectors spreads a wavefront over the cache's sets.
      column_stride(((shape[0] + lanes + 1) | 1) * lanes),
      slice_stride(((ceil_div(shape[2], lanes) + 2) | 1) * column_stride),
      origin((volume ? slice_stride : 0) + 2 * column_stride + lanes),
      size((shape[1] + (volume ? 2 : 0)) * slice_stride + column_stride) {}

SweepOrder::SweepOrder(const SkewedLayout& layout, const Index3& extent, std::size_t group_size) {
  const Index lanes = layout.lanes;
  const Index vectors = extent[0] + lanes - 1;
  const Index columns = ceil_div(extent[2], lanes);
  const auto count = static_cast<std::size_t>(vectors * columns * extent[1]);
  fronts.reserve(count);
  // A column's first lane needs the last lane of the column before, which runs `lanes` late.
  for (Index front = 0; fronts.size() < count; ++front) {
    const Index first_column = std::max<Index>(0, front - vectors - extent[1]) / lanes;
    for (Index column = first_column; column < columns && column * lanes <= front; ++column) {
      const Index lead = front - column * lanes;
      for (Index slice = std::max<Index>(0, lead - vectors + 1);
           slice <= std::min(lead, extent[1] - 1); ++slice) {
        fronts.push_back(static_cast<std::uint32_t>(layout.offset(slice, column, lead - slice)));
      }
    }
    front_ends.push_back(static_cast<std::uint32_t>(fronts.size()));
  }
  groups = in_groups(layout, fronts, group_size);
}

}  // namespace amarch::solver
