// The same root with only differences of times under the square root. With equal spacing in 2D:
//   (tH + tV + sqrt(2 s^2 - (tH - tV)^2)) / 2.
// It is within an ulp or two, but one term can still round up as the other rounds down.
#pragma once

#include <algorithm>
#include <cmath>

#include "operators/upwind.hpp"

namespace amarch::solver {

struct RearrangedQuadratic {
  template <class Real, std::size_t Count>
  static Real root(const Terms<Real, Count>& a, const Terms<Real, Count>& w, Real step) {
    Real weight = w[0];
    Real sum = w[0] * a[0];
    Real spread = 0;
    for (std::size_t k = 1; k < Count; ++k) {
      weight += w[k];
      sum += w[k] * a[k];
      for (std::size_t j = 0; j < k; ++j) spread += w[j] * w[k] * ((a[j] - a[k]) * (a[j] - a[k]));
    }
    return (sum + std::sqrt(std::max(Real{0}, weight * (step * step) - spread))) / weight;
  }
};

template <class Real, std::size_t Dims>
using RearrangedOperator = FormulaOperator<RearrangedQuadratic, Real, Dims>;

}  // namespace amarch::solver
