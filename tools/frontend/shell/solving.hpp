// What the commands that run the solver share.
#pragma once

#include <amarch/survey.hpp>

#include <tbb/global_control.h>

#include <chrono>

#include "frontend/shell/loaded_problem.hpp"
#include "frontend/shell/progress_bar.hpp"
#include "frontend/shell/report.hpp"
#include "frontend/shell/stations.hpp"
#include "plot/plot.hpp"

namespace amarch::cli {

/// Throws if an output is an input, or another output.
Files files_of(const SolveCommand& command, bool silent = false);

/// A long solve must not end in an error that could have come first.
void check_before_solving(const SolveCommand& command);

/// The memory that a solve needs beside the model.
double bytes_per_node(const SolveCommand& command);

PlotLabels labels_of(const SolveCommand& command, const LoadedProblem& loaded);

/// Throws if the headings of the two tables contradict each other.
Survey survey_of(const SolveCommand& command, const Stations& sources, const Stations& receivers);

/// While the result lives, TBB runs as many threads as were asked for, even with fewer cores.
tbb::global_control allow_threads(const SchedulerOptions& options);

/// The options, set so that Ctrl-C stops the solve and its progress moves the bar.
SolveOptions with_progress_and_stop(SolveOptions options, ProgressBar& bar);

Verdict verify(const Problem& problem, const Values& times, SolveOptions options);
Verdict verdict_of(const Residual& found, std::size_t axes, const SolveOptions& options);

/// Prints a report as the user asked, and gives the exit status.
ExitStatus conclude(const SolveReport& report);

/// `solve --sources`.
ExitStatus solve_survey(const SolveCommand& command, const LoadedProblem& loaded,
                        const Stations& receivers);

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace amarch::cli
