#include "commands/commands.hpp"
#include "frontend/shell/picked_survey.hpp"

namespace amarch::cli {

ExitStatus run(const GradientCommand& command) {
  const SolveCommand& survey = command.survey;
  const tbb::global_control threads = allow_threads(survey.settings.options.scheduling);
  const PickedSurvey inputs(command);
  const Stopwatch stopwatch;
  const Misfit found = [&] {
    ProgressBar bar("Solving", survey.reporting.quiet);
    return misfit(inputs.loaded.problem, inputs.survey, inputs.picks(),
                  with_progress_and_stop(survey.settings.options, bar));
  }();
  conclude(inputs, found, stopwatch.seconds());
  return ExitStatus::done;
}

}  // namespace amarch::cli
