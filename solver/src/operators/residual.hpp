#pragma once

#include <amarch/solve.hpp>

#include <span>

#include "problem/instance.hpp"

namespace amarch::solver {

/// Of the scheme's equations, at the instance's own nodes. The options are resolved. `kept_ghosts`
/// are other subdomains' seeds that kept their times.
template <class Real>
Residual local_residual(const Instance<Real>& instance, std::span<const Real> times,
                        const SolveOptions& options, std::span<const Index> kept_ghosts = {});

/// At the own nodes, measured as a residual is.
template <class Real>
Residual largest_difference(const Storage& storage, std::span<const Real> times,
                            std::span<const Real> expected);

inline Residual worse_of(const Residual& first, const Residual& second) {
  return second.relative > first.relative ? second : first;
}

}  // namespace amarch::solver
