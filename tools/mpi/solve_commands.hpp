// The two kinds of `solve`, and `gradient`. All are collective and fail on all ranks; the root
// reports.
#pragma once

#include "frontend/shell/arguments.hpp"
#include "job.hpp"

namespace amarch::mpi {

/// One grid, cut into a subdomain for each rank.
frontend::ExitStatus solve_grid(const Job& job, const frontend::SolveCommand& command);

/// `--sources`: each rank holds the whole model, and solves the shots that it is dealt.
frontend::ExitStatus solve_shots(const Job& job, const frontend::SolveCommand& command);

void find_gradient(const Job& job, const frontend::GradientCommand& command);

}  // namespace amarch::mpi
