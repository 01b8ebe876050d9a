// Where a worker keeps a group of tiles, one in each lane of a vector.
//
// Each node of the tiles' common shape has a slot: a vector of times, then a vector of steps. Every
// tile is flipped so that its own front enters at index 0, which lets one sweep serve them all.
//
// A node whose step is +inf is closed: it is read, but never updated. The halo, obstacles, fixed
// seeds and whatever lies beyond the edge of the grid are all closed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/tiling.hpp"
#include "tiles/sweep_order.hpp"

namespace amarch::solver {

/// The parts of a tile that are loaded apart: the halo beyond each face, and then the tile itself.
inline constexpr std::size_t interior = face_count;
inline constexpr std::size_t part_count = face_count + 1;

/// Offsets count values, not bytes, from the start of the scratch.
struct LaneLayout {
  /// How many updates a sweep starts before it finishes the first.
  static constexpr std::size_t overlap = 4;

  LaneLayout(const Index3& tile_shape, Index lane_count, bool volume, Index halo_depth);

  /// Indices may lie up to `depth` outside the shape: in the halo.
  [[nodiscard]] Index offset(const Index3& at) const {
    return origin + at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
  }

  /// The reverse.
  [[nodiscard]] Index3 node_of(Index slot) const;

  /// Of a node of the grid, in a tile that is loaded with some axes flipped.
  [[nodiscard]] Index slot_of(Index3 at, const Tile& tile, AxisSet flipped) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      at[axis] -= tile.origin[axis];
      if (contains(flipped, axis)) at[axis] = shape[axis] - 1 - at[axis];
    }
    return offset(at);
  }

  /// For each of the `pieces`, how far its nodes are from the first node of a flipped tile, in an
  /// array with these strides.
  [[nodiscard]] std::vector<Index> places(const Index3& array_stride, AxisSet flipped) const;

  Index3 shape;
  Index lanes;
  /// The halo's layers: 1 or 2.
  Index depth;
  /// A row's length, rounded up to whole vectors.
  Index width;
  Index3 stride;
  Index origin;
  Index size;
  /// The first slot of each piece that is loaded at once: a vector's length of a row, or at the
  /// rows' ends one node. Part p has those from `part_start[p]` up to `part_start[p + 1]`.
  std::vector<std::uint32_t> pieces;
  std::array<std::size_t, part_count + 1> part_start = {};
  /// The tile's own slots on each face.
  std::array<std::vector<std::uint32_t>, face_count> faces;
  std::vector<std::uint32_t> order;

 private:
  template <class Visit>
  void for_each_piece(std::size_t part, const Visit& visit) const;

  bool volume_;
};

}  // namespace amarch::solver
