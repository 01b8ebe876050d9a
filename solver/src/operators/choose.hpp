#pragma once

#include <amarch/solve.hpp>

#include "operators/exact.hpp"
#include "operators/naive.hpp"
#include "operators/newton.hpp"
#include "operators/rearranged.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// Calls `use(op)` with the chosen operator, made for the instance's axes.
template <class Real, class Use>
void with_operator(Operator choice, const Instance<Real>& instance, const Use& use) {
  const auto with_axes = [&]<std::size_t Dims>(const Axes<Real, Dims>& axes) {
    switch (choice) {
      case Operator::exact:
        return use(ExactOperator<Real, Dims>{axes});
      case Operator::newton:
        return use(NewtonOperator<Real, Dims>{axes});
      case Operator::rearranged:
        return use(RearrangedOperator<Real, Dims>{axes});
      case Operator::naive:
        return use(NaiveOperator<Real, Dims>{axes});
    }
  };
  if (instance.storage.is_volume()) {
    with_axes(Axes<Real, 3>(instance.storage.template ratios<Real, 3>()));
  } else {
    with_axes(Axes<Real, 2>(instance.storage.template ratios<Real, 2>()));
  }
}

}  // namespace amarch::solver
