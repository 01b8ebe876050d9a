#pragma once

#include <amarch/solve.hpp>

#include <span>

#include "problem/instance.hpp"
#include "work/progress.hpp"
#include "work/targets.hpp"

namespace amarch::solver {

/// Takes the times from the instance's seeds to the one solution of its scheme. The options are
/// resolved, and a factored instance has its cone.
template <class Real>
SolveStats march(const Instance<Real>& instance, std::span<Real> times, const SolveOptions& options,
                 Progress& progress, const Targets<Real>* targets = nullptr);

}  // namespace amarch::solver
