#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <cmath>
#include <cstddef>

#include "geometry/points.hpp"

namespace amarch::solver {

/// Where the nodes are, and how far apart. Axes beyond the grid's have spacing 1 and origin 0.
class Metric {
 public:
  /// Throws `InputError` unless the spacing and the origin suit the problem's axes.
  explicit Metric(const Problem& problem);

  [[nodiscard]] Position position(const FractionalNode& place) const;

  /// The reverse. What is within rounding of a grid line is put on it.
  [[nodiscard]] FractionalNode place(const Position& position) const;

  [[nodiscard]] double distance(const FractionalNode& from, const FractionalNode& to) const {
    double sum = 0;
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      const double side = (to[axis] - from[axis]) * relative_spacing_[axis];
      sum += side * side;
    }
    return std::sqrt(sum) * spacing[0];
  }

  std::array<double, 3> spacing = {1, 1, 1};
  Position origin = {};

 private:
  std::size_t axes_;
  /// To the first axis's, so that no square overflows.
  std::array<double, 3> relative_spacing_ = {1, 1, 1};
};

}  // namespace amarch::solver
