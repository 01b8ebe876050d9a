#pragma once

#include <amarch/buffer.hpp>

#include <algorithm>
#include <cstddef>

#include "geometry/tiling.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// A worker's copy of a tile and its halo, in aligned rows.
///
/// Some nodes must be read but never updated: the halo, obstacles, fixed nodes and the padding at
/// the end of a row. We call them closed. Times are never negative, so the sign bit is free to mark
/// them, and a closed node holds minus its time (-inf for an obstacle).
///
/// A kernel takes the absolute value when it reads a neighbour. It stores an update only where that
/// is less than the value held, which is never so for a negative one. So closed nodes need no mask
/// in memory and no branch. The signs are dropped when the tile is stored. This is also why a start
/// time of -0 is turned into +0.
template <class Real>
class PlainTile {
 public:
  PlainTile(const Index3& shape, Index lanes, bool volume) {
    const Index gap = std::max<Index>(lanes, 2);  // one row's last halo node, and the next's first
    stride[1] = ceil_div(shape[2], lanes) * lanes + gap;
    stride[0] = (shape[1] + (volume ? 2 : 0)) * stride[1];
    size = (shape[0] + 2) * stride[0] + gap;
    origin = stride[0] + (volume ? stride[1] : 0) + gap;
    memory_ = Buffer<Real>(2 * static_cast<std::size_t>(size));
    times = memory_.data();
    steps = times + size;
    std::fill(times, steps, -infinity<Real>);
    std::fill(steps, steps + size, Real{1});
  }

  /// Coordinates may be -1 or one past the end: the halo.
  [[nodiscard]] Index offset(const Index3& at) const {
    return origin + at[0] * stride[0] + at[1] * stride[1] + at[2];
  }

  Index3 stride = {1, 1, 1};
  Index origin;
  Index size;
  /// Of the tile now loaded.
  Index3 extent = {};
  Real* times;
  Real* steps;

 private:
  Buffer<Real> memory_;
};

/// Rows that lie both in the plain copy and in the caller's arrays.
struct Rows {
  /// The whole tile.
  template <class Real>
  Rows(const Storage& storage, const Tile& tile, const PlainTile<Real>& copy)
      : extent(tile.extent),
        plain_stride(copy.stride),
        grid_stride(storage.stride),
        in_plain(copy.origin),
        in_grid(storage.site(tile.origin).index) {}

  /// One layer of them: the tile's own nodes on a face, or with `depth` 1 the halo beyond it.
  [[nodiscard]] Rows layer(std::size_t face, Index depth) const {
    const std::size_t axis = axis_of_face(face);
    const Index position = is_high(face) ? extent[axis] - 1 + depth : -depth;
    Rows rows = *this;
    rows.extent[axis] = 1;
    rows.in_plain += position * plain_stride[axis];
    rows.in_grid += position * grid_stride[axis];
    return rows;
  }

  /// From a node on a face to the halo node across from it, in the plain copy.
  [[nodiscard]] Index across(std::size_t face) const {
    return (is_high(face) ? 1 : -1) * plain_stride[axis_of_face(face)];
  }

  /// Calls `visit(plain_offset, grid_offset)` for the start of each row.
  template <class Visit>
  [[gnu::always_inline]] void for_each_row(const Visit& visit) const {
    // Copied, because vector stores may alias anything and would force reloads.
    const Rows rows = *this;
    const std::size_t inner = rows.extent[1] > 1 ? 1 : 0;
    const std::size_t outer = 1 - inner;
    for (Index i = 0; i < rows.extent[outer]; ++i) {
      Index plain = rows.in_plain + i * rows.plain_stride[outer];
      Index stored = rows.in_grid + i * rows.grid_stride[outer];
      for (Index j = 0; j < rows.extent[inner]; ++j) {
        visit(plain, stored);
        plain += rows.plain_stride[inner];
        stored += rows.grid_stride[inner];
      }
    }
  }

  Index3 extent;
  Index3 plain_stride;
  Index3 grid_stride;
  Index in_plain;
  Index in_grid;
};

}  // namespace amarch::solver
