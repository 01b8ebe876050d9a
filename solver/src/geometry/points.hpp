// The ways to say where something is. Two more are public: `Position`, in the user's coordinates,
// and `Node`, the indices of a node in the user's axes.
#pragma once

#include <amarch/problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace amarch::solver {

/// A node's place in the arrays, or any other count.
using Index = std::int64_t;

/// Like a `Node`, but its indices need not be whole.
using FractionalNode = std::array<double, 3>;

/// A step between two of those, in cells.
using Direction = std::array<double, 3>;

using ByAxis = std::array<double, 3>;

/// Indices, extents or strides in the axes of `Storage`.
using Index3 = std::array<Index, 3>;

/// A node by its place in the arrays, and by its indices in the axes of `Storage`.
struct IndexedNode {
  Index index;
  Index3 at;
};

inline FractionalNode as_fractional(const Node& node) {
  return {static_cast<double>(node[0]), static_cast<double>(node[1]), static_cast<double>(node[2])};
}

/// On the axis where they are farthest apart.
inline double cells_between(const FractionalNode& a, const FractionalNode& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

/// As `==`, which calls memcmp.
inline bool is_same(const Node& a, const Node& b) {
  return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) == 0;
}

/// As `std::llround`, which is a slow call.
inline Index nearest_index(double along) {
  const auto whole = static_cast<Index>(along);
  const double rest = along - static_cast<double>(whole);
  return whole + (rest >= 0.5 ? 1 : 0) - (rest <= -0.5 ? 1 : 0);
}

[[gnu::always_inline]] inline Node nearest_node(const FractionalNode& place) {
  return {nearest_index(place[0]), nearest_index(place[1]), nearest_index(place[2])};
}

}  // namespace amarch::solver
