#include "tiles/lane_layout.hpp"

#include <algorithm>

namespace amarch::solver {

template <class Visit>
void LaneLayout::for_each_piece(std::size_t part, const Visit& visit) const {
  const std::size_t axis = axis_of_face(part);
  if (axis == 1 && !volume_) return;
  Box box = {{}, {shape[0], shape[1], width / lanes}};
  if (part != interior) {
    box.first[axis] = is_high(part) ? shape[axis] : -depth;
    box.extent[axis] = depth;
  }
  const Index length = axis == 2 ? 1 : lanes;
  box.for_each([&](const Index3& at) { visit(Index3{at[0], at[1], at[2] * length}, length); });
}

LaneLayout::LaneLayout(const Index3& tile_shape, Index lane_count, bool volume, Index halo_depth)
    : shape(tile_shape),
      lanes(lane_count),
      depth(halo_depth),
      width(ceil_div(shape[2], lanes) * lanes),
      volume_(volume) {
  stride[2] = 2 * lanes;
  // An odd number of slots, so that the rows spread over the cache's sets.
  stride[1] = ((width + 2 * depth) | 1) * stride[2];
  stride[0] = (volume ? (shape[1] + 2 * depth) | 1 : 1) * stride[1];
  // A sweep looks back from the halo's first layer, so there is one more layer before the halo.
  origin = (depth + 1) * stride[0] + depth * ((volume ? stride[1] : 0) + stride[2]);
  size = (shape[0] + 2 * depth + 1) * stride[0];

  const auto slot = [this](const Index3& at) { return static_cast<std::uint32_t>(offset(at)); };
  pieces.reserve(static_cast<std::size_t>(size / stride[2]));
  for (std::size_t part = 0; part < part_count; ++part) {
    for_each_piece(part, [&](const Index3& at, Index /*length*/) { pieces.push_back(slot(at)); });
    part_start[part + 1] = pieces.size();
  }
  for (std::size_t face = 0; face < face_count; ++face) {
    const std::size_t axis = axis_of_face(face);
    if (axis == 1 && !volume) continue;
    const Box layer = Box{{}, shape}.layer(axis, is_high(face) ? shape[axis] - 1 : 0);
    faces[face].reserve(static_cast<std::size_t>(layer.size()));
    layer.for_each([&](const Index3& at) { faces[face].push_back(slot(at)); });
  }
  order = sweep_order(shape, 1, overlap, offset({-1, 0, -1}), slot);
}

Index3 LaneLayout::node_of(Index slot) const {
  Index3 at = {-depth - 1, volume_ ? -depth : 0, -depth};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Index steps = quick_quotient(slot, stride[axis]);
    at[axis] += steps;
    slot -= steps * stride[axis];
  }
  return at;
}

std::vector<Index> LaneLayout::places(const Index3& array_stride, AxisSet flipped) const {
  std::vector<Index> found;
  found.reserve(pieces.size());
  for (std::size_t part = 0; part < part_count; ++part) {
    for_each_piece(part, [&](const Index3& at, Index length) {
      Index place = 0;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Index mirrored = shape[axis] - (axis == 2 ? length : 1) - at[axis];
        place += (contains(flipped, axis) ? mirrored : at[axis]) * array_stride[axis];
      }
      found.push_back(place);
    });
  }
  return found;
}

}  // namespace amarch::solver
