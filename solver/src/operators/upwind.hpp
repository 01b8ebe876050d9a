// What all four operators share: the choice of which neighbours to use.
//
// An operator maps a[k], the earlier neighbour's time on each axis, and the step s = h / v to the
// root t of  sum_k (max(t - a[k], 0) * r[k])^2 = s^2.  They differ only in how they round it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "support/float_bits.hpp"

namespace amarch::solver {

template <class Real, std::size_t Dims>
using Terms = std::array<Real, Dims>;

template <class Real, std::size_t Dims>
Real earliest(const Terms<Real, Dims>& times) {
  Real result = times[0];
  for (std::size_t k = 1; k < Dims; ++k) result = std::min(result, times[k]);
  return result;
}

/// The constants of each axis.
template <class Real, std::size_t Dims>
struct Axes {
  explicit Axes(const Terms<Real, Dims>& ratios) : ratio(ratios) {
    for (std::size_t k = 0; k < Dims; ++k) {
      weight[k] = ratio[k] * ratio[k];
      length[k] = 1 / ratio[k];
      weight_sum += weight[k];
    }
    inverse_weight_sum = 1 / weight_sum;
  }

  Terms<Real, Dims> ratio;
  Terms<Real, Dims> weight{};
  /// The axis's spacing in units of h.
  Terms<Real, Dims> length{};
  Real weight_sum = 0;
  Real inverse_weight_sum = 0;
};

/// Adds axes, earliest first, while the root stays later than the next one's time. Some a[k] must
/// be finite. `Quadratic::root(a, w, s)` solves  sum_k w[k] (t - a[k])^2 = s^2  for 2 or 3 terms.
template <class Quadratic, class Real, std::size_t Dims>
Real upwind_root(const Terms<Real, Dims>& a, const Axes<Real, Dims>& axes, Real step) {
  // Indices by arithmetic: which axis is earliest is too random to branch on.
  std::size_t first = a[1] < a[0] ? 1 : 0;
  std::size_t second = 1 - first;
  [[maybe_unused]] std::size_t third = 2;
  if constexpr (Dims == 3) {
    third = a[2] < a[second] ? second : 2;
    first = a[2] < a[first] ? 2 : first;
    second = 3 - first - third;
  }
  const Real one_sided = step * axes.length[first];
  if (a[second] - a[first] >= one_sided) return a[first] + one_sided;
  const Real two_sided =
      Quadratic::root(Terms<Real, 2>{a[first], a[second]},
                      Terms<Real, 2>{axes.weight[first], axes.weight[second]}, step);
  if constexpr (Dims == 3) {
    if (two_sided > a[third]) return Quadratic::root(a, axes.weight, step);
  }
  return two_sided;
}

/// An operator that is an explicit formula, and so is not monotone after rounding.
template <class Quadratic, class Real, std::size_t Dims>
struct FormulaOperator {
  Axes<Real, Dims> axes;

  Real operator()(const Terms<Real, Dims>& a, Real step) const {
    // A result rounded down to its own input would let two nodes lower each other without end.
    return std::max(successor(earliest(a)), upwind_root<Quadratic>(a, axes, step));
  }
};

}  // namespace amarch::solver
