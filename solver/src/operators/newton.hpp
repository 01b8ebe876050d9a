// The rearranged root, polished by a step of Newton's method. It is then nearly always the true
// root rounded to nearest, and so monotone in practice, but nothing guarantees that.
#pragma once

#include "operators/rearranged.hpp"

namespace amarch::solver {

struct NewtonQuadratic {
  template <class Real, std::size_t Count>
  static Real root(const Terms<Real, Count>& a, const Terms<Real, Count>& w, Real step) {
    const Real guess = RearrangedQuadratic::root(a, w, step);
    Real value = 0;
    Real half_slope = 0;
    for (std::size_t k = 0; k < Count; ++k) {
      const Real rise = guess - a[k];
      value += w[k] * rise * rise;
      half_slope += w[k] * rise;
    }
    // The slope vanishes once a step is smaller than an ulp of the times.
    return half_slope > 0 ? guess - (value - step * step) / (2 * half_slope) : guess;
  }
};

template <class Real, std::size_t Dims>
using NewtonOperator = FormulaOperator<NewtonQuadratic, Real, Dims>;

}  // namespace amarch::solver
