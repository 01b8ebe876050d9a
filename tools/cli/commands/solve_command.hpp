// What the two halves of `solve` share.
#pragma once

#include "commands/commands.hpp"
#include "frontend/shell/solving.hpp"
#include "plot/plot.hpp"

namespace amarch::cli {

inline PlotLabels labels_of(const SolveCommand& command, const LoadedProblem& loaded) {
  std::vector<std::string> axes = loaded.grid.geometry.axes;
  if (loaded.tables.frame.is_flattened) axes = {"distance (km)", "depth (flattened km)"};
  return {command.problem.model.path.filename().string(), axes, loaded.is_image};
}

/// `solve --sources`.
ExitStatus solve_survey(const SolveCommand& command, Files& files, const LoadedProblem& loaded,
                        const Stations& receivers);

}  // namespace amarch::cli
