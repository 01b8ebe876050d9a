#pragma once

#include <amarch/solve.hpp>

#include "grid.hpp"

namespace amarch::solver {

/// The options with `grain` and `scheduling.threads` chosen. Throws `InputError` for a combination
/// that is not offered.
SolveOptions resolved(SolveOptions options, const Grid& grid);

}  // namespace amarch::solver
