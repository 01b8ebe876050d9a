// The school formula. With equal spacing in 2D, as Henriksen, You and Pingali write it:
//   (tH + tV + sqrt((tH + tV)^2 - 2 (tH^2 + tV^2 - s^2))) / 2.
// The two large terms under the root cancel, and take most of the digits with them.
#pragma once

#include <algorithm>
#include <cmath>

#include "operators/upwind.hpp"

namespace amarch::solver {

struct NaiveQuadratic {
  template <class Real, std::size_t Count>
  static Real root(const Terms<Real, Count>& a, const Terms<Real, Count>& w, Real step) {
    Real weight = 0;
    Real sum = 0;
    Real squares = 0;
    for (std::size_t k = 0; k < Count; ++k) {
      weight += w[k];
      sum += w[k] * a[k];
      squares += w[k] * a[k] * a[k];
    }
    const Real discriminant = sum * sum - weight * (squares - step * step);
    return (sum + std::sqrt(std::max(Real{0}, discriminant))) / weight;
  }
};

template <class Real, std::size_t Dims>
using NaiveOperator = FormulaOperator<NaiveQuadratic, Real, Dims>;

}  // namespace amarch::solver
