#pragma once

#include <amarch/solve.hpp>

#include <span>

#include "refine/refine.hpp"

namespace amarch::solver {

/// `solve_into` for a problem with one source and no time limit. Under the plain scheme, which has
/// no ordered pass, the result is empty.
LastPass solve_for_derivatives(const Problem& problem, std::span<double> times,
                               const SolveOptions& options);

}  // namespace amarch::solver
