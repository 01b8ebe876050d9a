#pragma once

#include <amarch/problem.hpp>

#include <algorithm>

#include "support/float_bits.hpp"

namespace amarch::solver {

/// Of the values that are not 0. NaN counts as -inf.
struct Extremes {
  double least = infinity<double>;
  double greatest = 0;

  void add(const Extremes& other) {
    least = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
  }
};

Extremes extremes_of(const Values& values);

}  // namespace amarch::solver
