// What the kernels know of a warped grid: a row of numbers for each index on each axis.
//
// Every kernel reads these tables. If their rounding depended on the tile or the subdomain, two
// neighbours could disagree by an ulp for ever.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Lengths are in the kernels' unit, and shortened by any constant anisotropy.
struct Column {
  /// Each of the first four is a pair: for the low side of the node, and then for the high one. The
  /// edge's length and its inverse; and at second order, the slope per edge as steepness * (t - a),
  /// where a = near + extrapolation * (near - far). An extrapolation of 0 means first order.
  static constexpr std::size_t length = 0;
  static constexpr std::size_t ratio = 2;
  static constexpr std::size_t steepness = 4;
  static constexpr std::size_t extrapolation = 6;
  static constexpr std::size_t end_of_pairs = 8;
  /// `Space::stretch_by`, and its inverse.
  static constexpr std::size_t stretch = 8;
  static constexpr std::size_t shrink = 9;
  /// The `ConeTerms` of a factored source.
  static constexpr std::size_t square = 10;
  static constexpr std::size_t slope = 11;
  static constexpr std::size_t factor = 12;
  static constexpr std::size_t factor_slope = 13;
  static constexpr std::size_t far_square = 14;
  static constexpr std::size_t nearest_within = 15;
  static constexpr std::size_t count = 16;
};

/// A factored source, and the speed-ups there.
struct Apex {
  FractionalNode place;
  ByAxis speedups;
};

/// In the axes of `Storage`.
template <class Real>
class Warp {
 public:
  /// A stencil may look this far beyond the arrays.
  static constexpr Index margin = 2;

  Warp(const Grid& grid, const Storage& storage, const std::optional<Apex>& apex = {});

  [[nodiscard]] const Real* row(std::size_t axis, Index at) const {
    return rows_[axis].data() + (at + margin) * static_cast<Index>(Column::count);
  }

  /// Whether an axis has one row throughout, which is the same from either side.
  [[nodiscard]] bool is_uniform(std::size_t axis) const;

  std::optional<SphereRoles> sphere;
  bool has_arcs;
  /// The anisotropy of the axes where it is given for each node.
  std::array<std::optional<Values>, 3> speedups;

 private:
  std::array<std::vector<Real>, 3> rows_;
};

}  // namespace amarch::solver
