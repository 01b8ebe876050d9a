// Where a worker keeps one tile that has all the lanes of a vector to itself.
//
// The nodes on an anti-diagonal of the first and last axes never depend on each other in a sweep.
// So the tile is sheared until they lie side by side: row i moves i places along the last axis. A
// vector then holds one node from each row of a *band* of rows, and its neighbours on every axis
// are whole vectors too, at fixed distances.
//
// As in lane_layout.hpp, the tile is flipped so that its front enters at index 0, and a node whose
// step is +inf is closed. So are the corners that the shear adds to each band.
#pragma once

#include <cstdint>
#include <vector>

#include "tiles/sweep_order.hpp"

namespace amarch::solver {

/// Offsets count values, not bytes, from the start of the scratch.
struct DiagonalLayout {
  /// Less than a `LaneLayout` has, since few vectors lie on one diagonal.
  static constexpr std::size_t overlap = 2;

  DiagonalLayout(const Index3& tile_shape, Index lanes, bool volume)
      : shape(tile_shape),
        bands(ceil_div(shape[0], lanes)),
        diagonals((ceil_div(shape[2], lanes) + 1) * lanes) {
    // A sweep looks two nodes back and one ahead, and aligned vectors stay aligned.
    stride[2] = bands * lanes + std::max<Index>(lanes, 4);
    stride[0] = stride[2] + 1;
    stride[1] = ((bands - 1) * lanes + diagonals + 5) * stride[2];
    origin = (volume ? 2 * stride[1] : 0) + 3 * stride[2];
    to_step = (volume ? shape[1] + 3 : 1) * stride[1];
    order = sweep_order({bands, shape[1], shape[2] + lanes - 1}, lanes, overlap, offset({0, 0, -1}),
                        [&](const Index3& at) {
                          return offset({at[0] * lanes, at[1], at[2]});
                        });
  }

  /// Of a node's time. Indices may lie one outside the shape: in the halo.
  [[nodiscard]] Index offset(const Index3& at) const {
    return origin + at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
  }

  Index3 shape;
  Index bands;
  /// How many vectors of a band are loaded and stored: a whole number of squares.
  Index diagonals;
  Index3 stride = {};
  Index origin;
  /// From a node's time to its step, which is also half the size of the scratch.
  Index to_step;
  std::vector<std::uint32_t> order;
};

}  // namespace amarch::solver
