// What the workers of an ordered pass share, and what they tell each other.
//
// A node's links are used only by the worker that holds its tile, and its time is read from other
// tiles only once it is done. Word of that passes through the tiles' locks.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "causal/kernels.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

template <class Real>
struct LinkedField {
  /// Calls `visit(index)` with the first node of each of the tile's rows.
  template <class Visit>
  [[gnu::always_inline]] void for_each_row(const Tile& tile, const Visit& visit) const {
    const Index3& stride = inputs.storage.stride;
    const Index start = inputs.storage.site(tile.origin).index;
    for (Index i = 0; i < tile.extent[0]; ++i)
      for (Index j = 0; j < tile.extent[1]; ++j) visit(start + i * stride[0] + j * stride[1]);
  }

  /// A front crosses too many rows at once for the hardware to see the pattern.
  [[gnu::always_inline]] void prefetch(const Tile& tile) const {
    for_each_row(
        tile, [&](Index row) __attribute__((always_inline)) {
          for (Index node = row; node < row + tile.extent[2]; node += 8) {
            __builtin_prefetch(times + node, 0, 2);
            __builtin_prefetch(inputs.speeds.address(node), 0, 2);
            __builtin_prefetch(links + node, 0, 2);
          }
        });
  }

  PassInputs<Real> inputs;
  PassKernels<Real> kernels;
  const Tiling& tiling;
  Real* times;
  Links* links;
};

/// The nodes of a tile that each have one earlier neighbour less to wait for.
struct Notices {
  std::vector<PackedNode> nodes;
  double earliest = infinity<double>;
};

/// What a visit has to tell the tiles beside it.
struct Outbox {
  /// Says that a node is done to its neighbours across `faces`, which are faces of its tile too.
  void notify(std::uint64_t faces, PackedNode from, double time) {
    for (; faces != 0; faces &= faces - 1) {
      const auto face = static_cast<std::size_t>(std::countr_zero(faces));
      const std::size_t axis = axis_of_face(face);
      const auto across = static_cast<PackedNode>(is_high(face) ? 0 : tile_shape[axis] - 1);
      Notices& notices = by_face[face];
      notices.nodes.push_back((from & ~(packed_mask << packed_shift(axis))) |
                              (across << packed_shift(axis)));
      notices.earliest = std::min(notices.earliest, time);
    }
  }

  Index3 tile_shape;
  std::array<Notices, face_count> by_face = {};
};

}  // namespace amarch::solver
