// Every question about length and direction. Nothing outside this folder knows a spacing.
//
// A change "per cell" is one between neighbouring nodes, and a `Direction` counts cells too.
#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <cmath>
#include <cstddef>

#include "geometry/faces.hpp"

namespace amarch::solver {

using ByAxis = std::array<double, 3>;

/// What the kernels need: a unit of length h, and h over each axis's spacing.
struct Coefficients {
  double unit = 1;
  ByAxis ratio = {1, 1, 1};
};

/// Axes beyond the grid's have spacing 1 and origin 0.
class Metric {
 public:
  /// Throws `InputError` unless the spacing and the origin suit the problem's axes.
  explicit Metric(const Problem& problem);

  /// Throws `InputError` unless `Real` can hold the coefficients.
  template <class Real>
  void expect_range() const;

  /// The unit is the shortest edge on one of `axes`, or on any axis if that set is empty.
  [[nodiscard]] Coefficients coefficients(AxisSet axes = 0) const;

  [[nodiscard]] Position position(const FractionalNode& place) const;
  /// The reverse. What is within rounding of a grid line is put on it.
  [[nodiscard]] FractionalNode place(const Position& position) const;

  [[nodiscard]] double distance(const FractionalNode& from, const FractionalNode& to) const {
    double sum = 0;
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      const double side = (to[axis] - from[axis]) * relative_spacing_[axis];
      sum += side * side;
    }
    return std::sqrt(sum) * spacing_[0];
  }

  /// No way of this length crosses more cells on the axis.
  [[nodiscard]] double most_cells(double length, std::size_t axis) const {
    return length / spacing_[axis];
  }

  /// The slope along a face's axis, of something that rises by so much across the face.
  [[nodiscard]] double slope(double rise, std::size_t face) const {
    return rise / (static_cast<double>(outward(face)) * spacing_[axis_of_face(face)]);
  }

  /// The way in which something rises fastest, given its change per cell. The scale is arbitrary.
  [[nodiscard]] Direction direction_of(ByAxis per_cell) const {
    for (std::size_t axis = 0; axis < axes_; ++axis)
      per_cell[axis] = per_cell[axis] * inverse_spacing_[axis] * inverse_spacing_[axis];
    return per_cell;
  }

  /// Of `slowness` times the distance from `apex`: its gradient, and its change per cell. Both are
  /// 0 at the apex.
  [[nodiscard]] ByAxis cone_gradient(double slowness, const FractionalNode& apex,
                                     const FractionalNode& place) const;
  [[nodiscard]] ByAxis cone_per_cell(double slowness, const FractionalNode& apex,
                                     const FractionalNode& place) const;

  /// For a plane that cuts each axis `1 / per_cell` cells from a node: one over the square of the
  /// distance to a cut, on an arbitrary scale, and the distance to the plane.
  [[nodiscard]] double nearness(double per_cell, std::size_t axis) const;
  [[nodiscard]] double distance_to_plane(const ByAxis& per_cell) const;

 private:
  std::size_t axes_;
  ByAxis spacing_ = {1, 1, 1};
  Position origin_ = {};
  /// Both are relative to the first axis's, so that no square overflows.
  ByAxis relative_spacing_ = {1, 1, 1};
  ByAxis inverse_spacing_ = {1, 1, 1};
};

}  // namespace amarch::solver
