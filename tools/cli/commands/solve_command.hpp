// What the two halves of `solve` share.
#pragma once

#include "commands/commands.hpp"
#include "frontend/shell/solving.hpp"
#include "plot/plot.hpp"

namespace amarch::cli {

inline PlotLabels labels_of(const SolveCommand& command, const LoadedProblem& loaded) {
  return {command.problem.model.path.filename().string(), loaded.grid.geometry.axes,
          loaded.is_image};
}

/// `solve --sources`.
ExitStatus solve_survey(const SolveCommand& command, Files& files, const LoadedProblem& loaded,
                        const Stations& receivers);

}  // namespace amarch::cli
