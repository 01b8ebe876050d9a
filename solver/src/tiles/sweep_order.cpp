#include "tiles/sweep_order.hpp"

#include <algorithm>

namespace amarch::solver {

SkewedLayout::SkewedLayout(const Index3& shape, Index lane_count, bool volume)
    : lanes(lane_count),
      // An odd number of vectors spreads a wavefront over the cache's sets.
      column_stride(((shape[0] + lanes + 1) | 1) * lanes),
      slice_stride(((ceil_div(shape[2], lanes) + 2) | 1) * column_stride),
      origin((volume ? slice_stride : 0) + column_stride + lanes),
      size((shape[1] + (volume ? 2 : 0)) * slice_stride) {}

std::span<const std::uint32_t> SweepOrders::for_extent(const Index3& extent) {
  for (const Known& known : known_) {
    if (known.extent == extent) return known.offsets;
  }
  const Index lanes = layout_.lanes;
  const Index vectors = extent[0] + lanes - 1;
  const Index columns = ceil_div(extent[2], lanes);
  std::vector<std::uint32_t> offsets;
  offsets.reserve(static_cast<std::size_t>(vectors * columns * extent[1]));
  // A column's first lane needs the last lane of the column before, which runs `lanes` late.
  for (Index front = 0; offsets.size() < static_cast<std::size_t>(vectors * columns * extent[1]);
       ++front) {
    const Index first_column = std::max<Index>(0, front - vectors - extent[1]) / lanes;
    for (Index column = first_column; column < columns && column * lanes <= front; ++column) {
      const Index lead = front - column * lanes;
      for (Index slice = std::max<Index>(0, lead - vectors + 1);
           slice <= std::min(lead, extent[1] - 1); ++slice) {
        offsets.push_back(static_cast<std::uint32_t>(layout_.offset(slice, column, lead - slice)));
      }
    }
  }
  known_.push_back({extent, std::move(offsets)});
  return known_.back().offsets;
}

}  // namespace amarch::solver
