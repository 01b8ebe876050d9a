// What `gradient` does before and after its solves, in both programs.
#pragma once

#include <amarch/derivatives.hpp>

#include <vector>

#include "frontend/shell/solving.hpp"

namespace amarch::frontend {

/// The inputs, read and checked.
struct PickedSurvey {
  /// A process that is `silent` shows no progress.
  explicit PickedSurvey(const GradientCommand& given, bool silent = false,
                        const formats::Sharing& sharing = {});

  [[nodiscard]] Picks picks() const { return {times, weights}; }

  const SolveCommand& command;
  const Files files;
  LoadedProblem loaded;
  Stations sources;
  Stations receivers;
  Survey survey;
  Snapping snapping;
  /// For each of the survey's pairs.
  std::vector<double> times;
  std::vector<double> weights;
};

/// Writes the gradient and prints the report. `ranks` is 0 without MPI.
void conclude(const PickedSurvey& inputs, const Misfit& misfit, double seconds, int ranks = 0);

}  // namespace amarch::frontend
