// A node's place in the frozen order of arrival, in one word.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Three fields have a bit for each face: the neighbour across it is strictly earlier; so is the
/// next beyond that, than the neighbour; the neighbour is strictly later. The top bits count the
/// earlier neighbours that are not yet done. A node that no front reaches has no links.
using Links = std::uint32_t;

inline constexpr unsigned beyond_shift = 6;
inline constexpr unsigned later_shift = 12;
inline constexpr Links all_faces = 63;
/// A seed that keeps its time.
inline constexpr Links kept_flag = 1U << 18U;
inline constexpr Links one_waiting = 1U << 28U;

/// A node within its tile: ten bits for each index.
using PackedNode = std::uint32_t;

inline constexpr PackedNode packed_mask = 1023;

constexpr unsigned packed_shift(std::size_t axis) {
  return 10 * static_cast<unsigned>(2 - axis);
}

constexpr PackedNode packed_in_tile(const Index3& at, const Index3& tile_origin) {
  PackedNode local = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
    local |= static_cast<PackedNode>(at[axis] - tile_origin[axis]) << packed_shift(axis);
  return local;
}

/// From a node to those one and two steps across each face. Steps stop at the grid's edge.
struct Reach {
  Reach(const Storage& storage, const Index3& at) {
    for (std::size_t face = 0; face < near.size(); ++face) {
      const std::size_t axis = face / 2;
      const Index room = face % 2 == 0 ? at[axis] : storage.extent[axis] - 1 - at[axis];
      const Index stride = face % 2 == 0 ? -storage.stride[axis] : storage.stride[axis];
      near[face] = room > 0 ? stride : 0;
      far[face] = room > 1 ? 2 * stride : near[face];
    }
  }

  std::array<Index, 6> near = {};
  std::array<Index, 6> far = {};
};

}  // namespace amarch::solver
