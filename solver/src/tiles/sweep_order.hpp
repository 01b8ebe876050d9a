// Where a tile's vectors lie once it is skewed, and the order in which a sweep takes them.
//
// A column is one vector wide on the last axis and runs along axis 0. Skewing delays lane k by k
// rows, so that vector m holds the nodes (m - k, k): an anti-diagonal, whose nodes are independent.
// A column of n rows has n + lanes - 1 such vectors, and one more at each end for the halo.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "grid.hpp"

namespace amarch::solver {

/// Offsets count values, and suit every tile up to `shape`.
struct SkewedLayout {
  SkewedLayout(const Index3& shape, Index lane_count, bool volume);

  /// `slice` is the index on axis 1. Each of the three may be -1 or one past the end: the halo.
  [[nodiscard]] Index offset(Index slice, Index column, Index vector) const {
    return origin + slice * slice_stride + column * column_stride + vector * lanes;
  }

  Index lanes;
  Index column_stride;
  Index slice_stride;
  Index origin;
  Index size;
};

/// Remembers the orders for the few extents that a tiling has.
class SweepOrders {
 public:
  explicit SweepOrders(const SkewedLayout& layout) : layout_(layout) {}

  /// Offsets of a tile's vectors, each after its lower neighbours on every axis. They come as
  /// wavefronts of independent vectors, so that the CPU overlaps their long chains of arithmetic.
  std::span<const std::uint32_t> for_extent(const Index3& extent);

 private:
  struct Known {
    Index3 extent;
    std::vector<std::uint32_t> offsets;
  };

  SkewedLayout layout_;
  std::vector<Known> known_;
};

}  // namespace amarch::solver
