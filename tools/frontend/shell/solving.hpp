// What the commands that run the solver share.
#pragma once

#include <amarch/survey.hpp>

#include <tbb/global_control.h>

#include "frontend/shell/loaded_problem.hpp"
#include "frontend/shell/progress_bar.hpp"
#include "frontend/shell/report.hpp"
#include "frontend/shell/stations.hpp"

namespace amarch::frontend {

/// Throws if an output is an input, or another output.
Files files_of(const SolveCommand& command, bool silent = false);

/// A long solve must not end in an error that could have come first.
void check_before_solving(const SolveCommand& command);

/// The memory that a solve needs beside the model.
double bytes_per_node(const SolveCommand& command);

/// Throws if the headings of the two tables contradict each other.
Survey survey_of(const SolveCommand& command, const Problem& model, const Stations& sources,
                 const Stations& receivers);

/// While the result lives, TBB runs as many threads as were asked for, even with fewer cores.
tbb::global_control allow_threads(const SchedulerOptions& options);

/// The options, set so that Ctrl-C stops the solve and its progress moves the bar.
SolveOptions with_progress_and_stop(SolveOptions options, ProgressBar& bar);

Verdict verify(const Problem& problem, const Values& times, SolveOptions options);

/// If the system allowed fewer threads than were asked for.
void warn_of_missing_threads(const SchedulerOptions& scheduling);

/// Prints a report as the user asked, and gives the exit status.
ExitStatus conclude(const SolveReport& report);

}  // namespace amarch::frontend
