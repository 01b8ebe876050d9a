#pragma once

#include <amarch/buffer.hpp>

#include <algorithm>
#include <cstddef>

#include "float_bits.hpp"
#include "tiles/tiling.hpp"

namespace amarch::solver {

/// A worker's copy of a tile and its halo, in aligned rows.
///
/// A time with its sign bit set is closed: it is read but never updated. That marks the halo,
/// obstacles, fixed nodes and padding alike, and costs a sweep no extra load.
template <class Real>
class PlainTile {
 public:
  PlainTile(const Index3& shape, Index lanes, bool volume) {
    const Index gap = std::max<Index>(lanes, 2);  // one row's last halo node, and the next's first
    stride[1] = ceil_div(shape[2], lanes) * lanes + gap;
    stride[0] = (shape[1] + (volume ? 2 : 0)) * stride[1];
    const auto size = static_cast<std::size_t>((shape[0] + 2) * stride[0] + gap);
    memory_ = Buffer<Real>(2 * size);
    times = memory_.data() + stride[0] + (volume ? stride[1] : 0) + gap;
    steps = times + size;
    std::fill(memory_.begin(), memory_.end(), -infinity<Real>);
  }

  [[nodiscard]] Index offset(const Index3& at) const {
    return at[0] * stride[0] + at[1] * stride[1] + at[2];
  }

  Index3 stride = {1, 1, 1};
  /// Of the tile now loaded.
  Index3 extent = {};
  /// Both point at the tile's first node.
  Real* times;
  Real* steps;

 private:
  Buffer<Real> memory_;
};

}  // namespace amarch::solver
