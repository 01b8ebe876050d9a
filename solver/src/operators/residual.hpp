#pragma once

#include <amarch/solve.hpp>

#include <span>

#include "problem/instance.hpp"

namespace amarch::solver {

/// Of the first-order equations, at the instance's own nodes. The options are resolved.
template <class Real>
Residual local_residual(const Instance<Real>& instance, std::span<const Real> times,
                        const SolveOptions& options);

}  // namespace amarch::solver
