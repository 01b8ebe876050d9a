// A node beside the contour is as far from it as from the plane through its crossings: the places
// on the grid lines where phi, taken as linear between two nodes, is zero.
//
// First order counts only the crossings on the node's own edges, as scikit-fmm does. That
// overstates the distance to a slanted contour, so second order takes the slant from the crossings
// on the parallel edges. Only where phi crosses zero matters, and never how large it is elsewhere.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "problem/seeds.hpp"
#include "support/text.hpp"

namespace amarch::solver {

[[noreturn]] inline void refuse_level(const Grid& grid, const Node& node, double level,
                                      const char* rule) {
  throw InputError(InputError::Cause::level_set, "the level set at node " +
                                                     node_text(node, grid.axes) + " is " +
                                                     text(level) + ", but " + rule);
}

/// `Levels` gives a node's `value`, and can `read` it as a `Number`, which may record its
/// arithmetic.
template <class Levels>
class Contour {
 public:
  using Number = typename Levels::Number;
  /// On each axis, one over the usual edges from a node to the contour's plane.
  using Slants = std::array<Number, 3>;

  Contour(const Grid& grid, const Values& speeds, Levels levels, int order)
      : grid_(grid), speeds_(speeds), levels_(levels), order_(order) {}

  /// For an open node whose level is not 0; nothing if it is not beside the contour.
  [[nodiscard]] std::optional<Slants> slants_at(const Node& node) const {
    const double here = level(node);
    if (std::isnan(here)) refuse_level(grid_, node, here, "only an obstacle may have no value");

    Slants slants = {};
    const std::array<Crossing, 3> nearest = crossings(node, slants);
    if (std::ranges::all_of(nearest, [](const Crossing& each) { return each.per_cell == 0; }))
      return std::nullopt;
    return slants;
  }

  /// Also sets the slants, which are 0 before.
  std::array<Crossing, 3> crossings(const Node& node, Slants& slants) const {
    const double here = level(node);
    std::array<Crossing, 3> nearest = {};
    Slants of_crossings = {};
    grid_.for_each_neighbour(node, [&](const Node& across, std::size_t axis) {
      const double there = level(across);
      if (!differ_in_sign(here, there)) return;
      if (std::isinf(here) || std::isinf(there))
        refuse_level(grid_, std::isinf(here) ? node : across, std::isinf(here) ? here : there,
                     "it must be finite where it changes sign");
      const double squeeze = grid_.squeeze(node, face_of(axis, across[axis] > node[axis]));
      if (const double per_edge = (1 - there / here) * squeeze; per_edge > nearest[axis].per_edge) {
        nearest[axis] = {grid_.index(across), 1 - there / here, per_edge};
        of_crossings[axis] = per_cell(node, across) * squeeze;
      }
      if (order_ == 2) add_slants(node, across, axis, slants);
    });
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      if (nearest[axis].per_cell != 0) slants[axis] = of_crossings[axis];
    return nearest;
  }

 private:
  static bool differ_in_sign(double here, double there) { return here > 0 ? there < 0 : there > 0; }

  /// NaN for an obstacle without a finite value.
  [[nodiscard]] double level(const Node& node) const {
    const Index index = grid_.index(node);
    const double value = levels_.value(index);
    return std::isinf(value) && value_at(speeds_, index) == 0 ? NAN : value;
  }

  /// One over the share of an edge that lies before its crossing.
  [[nodiscard]] Number per_cell(const Node& from, const Node& to) const {
    return 1 - levels_.read(grid_.index(to)) / levels_.read(grid_.index(from));
  }

  /// Compares the crossing between two nodes with those on the parallel edges. The contour slants
  /// towards the node on a side where it crosses earlier.
  void add_slants(const Node& node, const Node& across, std::size_t crossed_axis,
                  Slants& slants) const {
    const double here = level(node);
    const Number crossing = 1 / per_cell(node, across);
    grid_.for_each_neighbour(node, [&](const Node& beside, std::size_t axis) {
      if (axis == crossed_axis) return;
      Node diagonal = beside;
      diagonal[crossed_axis] = across[crossed_axis];
      const double near = level(beside);
      if (near != 0 && (differ_in_sign(here, near) || !differ_in_sign(near, level(diagonal))))
        return;
      const Number parallel = near == 0 ? Number(0) : 1 / per_cell(beside, diagonal);
      const double squeeze = grid_.squeeze(node, face_of(axis, beside[axis] > node[axis]));
      if (parallel < crossing)
        slants[axis] = std::max(slants[axis], (1 - parallel / crossing) * squeeze);
    });
  }

  const Grid& grid_;
  const Values& speeds_;
  Levels levels_;
  int order_;
};

}  // namespace amarch::solver
