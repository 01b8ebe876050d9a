#pragma once

#include <amarch/internal/box.hpp>
#include <amarch/problem.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "geometry/faces.hpp"
#include "geometry/grid.hpp"

namespace amarch::solver {

inline Index ceil_div(Index a, Index b) {
  return (a + b - 1) / b;
}

/// a / b. Many x86 CPUs divide 32-bit numbers three times as fast as 64-bit ones.
inline Index quick_quotient(Index a, Index b) {
  if ((a | b) >> 32 != 0) return a / b;
  return static_cast<std::uint32_t>(a) / static_cast<std::uint32_t>(b);
}

/// The grid axis behind term `term` of an operator with `Dims` terms.
template <std::size_t Dims>
constexpr std::size_t axis_of(std::size_t term) {
  return Dims == 2 ? 2 * term : term;
}

/// The grid's arrays as the kernels see them. They always have three axes. An axis of one node adds
/// nothing to the operator, so such axes are moved: a plane is n0 x 1 x n2, and a line is 1 x 1 x
/// n2. That leaves the order in memory unchanged, and keeps the last axis long for the vectors.
struct Storage : Coefficients {
  /// The spacing of an axis with one node means nothing, and should change no bit. But the plain
  /// scheme's bits are defined with the smallest spacing of any axis.
  explicit Storage(const Grid& grid, bool for_plain_scheme = true);

  /// What the arrays cover, in the caller's axes: the whole grid, unless this is one subdomain of
  /// it.
  std::vector<Index> shape;
  Node first_node = {};
  /// The nodes to solve for. The rest are a subdomain's ghost layer.
  Box owned;
  /// Which of the caller's axes each axis is; -1 for none.
  std::array<int, 3> callers_axis = {-1, -1, -1};
  Index3 extent = {1, 1, 1};
  Index3 stride = {1, 1, 1};
  AxisSet periodic = 0;
  bool is_warped;
  bool is_sphere;

  [[nodiscard]] Index size() const { return extent[0] * stride[0]; }
  [[nodiscard]] bool is_volume() const { return extent[1] > 1; }

  /// For the terms of an operator.
  template <class Real, std::size_t Dims>
  [[nodiscard]] std::array<Real, Dims> ratios() const {
    std::array<Real, Dims> found{};
    for (std::size_t k = 0; k < Dims; ++k) found[k] = static_cast<Real>(ratio[axis_of<Dims>(k)]);
    return found;
  }

  /// How many nodes the arrays hold beyond a face of the node.
  [[nodiscard]] Index room(const Index3& at, std::size_t face) const {
    return nodes_beyond(face, at, extent);
  }

  /// From a node's index to that of its neighbour across a face, if there is room.
  [[nodiscard]] Index step_across(std::size_t face) const {
    return outward(face) * stride[axis_of_face(face)];
  }

  /// The node across a face, or the node itself if there is none.
  [[nodiscard]] IndexedNode across(IndexedNode node, std::size_t face) const {
    const Index move = move_across(face, node.at, extent, periodic);
    node.at[axis_of_face(face)] += move;
    node.index += move * stride[axis_of_face(face)];
    return node;
  }

  /// The same for a face that is known to have a neighbour.
  [[nodiscard]] Index across(Index index, std::size_t face) const {
    if (!contains(periodic, axis_of_face(face))) [[likely]]
      return index + step_across(face);
    return across(site(index), face).index;
  }

  [[nodiscard]] IndexedNode site(const Index3& at) const {
    return {at[0] * stride[0] + at[1] * stride[1] + at[2], at};
  }

  [[nodiscard]] IndexedNode site(Index index) const {
    const Index row = quick_quotient(index, stride[0]);
    const Index within = index - row * stride[0];
    const Index slice = is_volume() ? quick_quotient(within, stride[1]) : 0;
    return {index, {row, slice, within - slice * stride[1]}};
  }

  /// In the caller's axes.
  [[nodiscard]] Node node(Index index) const {
    Node node = {};
    for (std::size_t axis = shape.size(); axis-- > 0; index /= shape[axis]) {
      node[axis] = first_node[axis] + index % shape[axis];
    }
    return node;
  }

  /// Calls `visit(from, to)` for the owned part of each row in a range of nodes.
  template <class Visit>
  void for_each_own_row(Index first, Index end, const Visit& visit) const {
    for (Index row = first - first % extent[2]; row < end; row += extent[2]) {
      const Index from = std::max(first, row + owned.first[2]);
      const Index to = std::min(end, row + owned.end(2));
      if (from < to && owned.contains(site(from).at)) visit(from, to);
    }
  }

  /// Calls `visit(site)` for a range of nodes in memory order.
  template <class Visit>
  void for_each_site(Index first, Index end, const Visit& visit) const {
    for (IndexedNode next = site(first); next.index < end; ++next.index) {
      visit(next);
      if (++next.at[2] < extent[2]) continue;
      next.at[2] = 0;
      if (++next.at[1] < extent[1]) continue;
      next.at[1] = 0;
      ++next.at[0];
    }
  }
};

}  // namespace amarch::solver
