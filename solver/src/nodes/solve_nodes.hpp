#pragma once

#include <amarch/solve.hpp>

#include <span>

#include "problem/instance.hpp"
#include "work/progress.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

/// Any operator under any schedule, a node at a time. The options are resolved.
template <class Real>
SolveStats solve_nodes(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress);

}  // namespace amarch::solver
