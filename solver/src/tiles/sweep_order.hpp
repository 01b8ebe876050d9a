// Where a tile's vectors lie once it is skewed, and the order in which a sweep takes them.
//
// A column is one vector wide on the last axis and runs along axis 0. Skewing delays lane k by k
// rows, so that vector m holds the nodes (m - k, k): an anti-diagonal, whose nodes are independent.
// A column of n rows has n + lanes - 1 such vectors, and one more at each end for the halo.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Offsets count values, and suit every tile up to `shape`.
struct SkewedLayout {
  SkewedLayout(const Index3& shape, Index lane_count, bool volume);

  /// `slice` is the index on axis 1. Each of the three may be -1 or one past the end: the halo.
  [[nodiscard]] Index offset(Index slice, Index column, Index vector) const {
    return origin + slice * slice_stride + column * column_stride + vector * lanes;
  }

  /// The node in the first lane of the vector at `offset`. Each lane is one row up and one along.
  [[nodiscard]] Index3 first_node(std::uint32_t offset) const {
    const auto position = static_cast<std::uint32_t>(offset - origin);
    const auto in_slice = position % static_cast<std::uint32_t>(slice_stride);
    const auto in_column = in_slice % static_cast<std::uint32_t>(column_stride);
    return {in_column / static_cast<std::uint32_t>(lanes),
            position / static_cast<std::uint32_t>(slice_stride),
            in_slice / static_cast<std::uint32_t>(column_stride) * lanes};
  }

  /// A vector that holds no node and is no node's neighbour, to fill up a group with.
  [[nodiscard]] std::uint32_t spare() const {
    return static_cast<std::uint32_t>(offset(0, -1, -1));
  }

  Index lanes;
  Index column_stride;
  Index slice_stride;
  Index origin;
  Index size;
};

/// Offsets of a tile's vectors, each after its lower neighbours on every axis.
///
/// One update is a chain of about a hundred cycles, and a CPU looks too few instructions ahead to
/// overlap them by itself. So sweeps work on groups of vectors that do not depend on each other.
struct SweepOrder {
  SweepOrder(const SkewedLayout& layout, const Index3& extent, std::size_t group_size);

  /// Wavefronts of independent vectors, one after another, and where each ends.
  std::vector<std::uint32_t> fronts;
  std::vector<std::uint32_t> front_ends;
  /// The same vectors in whole groups.
  std::vector<std::uint32_t> groups;
};

}  // namespace amarch::solver
