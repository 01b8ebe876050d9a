// The frozen order of arrival, stored as one word for each node.
//
// An ordered pass overwrites the times as it goes, so it can no longer ask them which neighbour
// came first. Before it starts, each node therefore records the answers as its links. A node
// depends only on neighbours that were strictly earlier, so the links form a graph without cycles,
// and every way of following it computes the same values.
//
//   bits 28-31   how many earlier neighbours are not yet done; the node is ready at 0
//   bit  18      the node is a seed, and keeps its time
//   bits 12-17   for each face: the neighbour is strictly later, and must be told when this is done
//   bits  6-11   for each face: the node beyond the neighbour is earlier still, for second order
//   bits  0-5    for each face: the neighbour is strictly earlier, and is an input
//
// The count is at the top so that one subtraction counts down, and `links < one_waiting` tests it.
// A node that no front reaches has no links at all.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "geometry/storage.hpp"

namespace amarch::solver {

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
      const Index room = storage.room(at, face);
      const Index stride = storage.step_across(face);
      near[face] = room > 0 ? stride : 0;
      far[face] = room > 1 ? 2 * stride : near[face];
    }
  }

  std::array<Index, 6> near = {};
  std::array<Index, 6> far = {};
};

}  // namespace amarch::solver
