#include "frontend/shell/solving.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "frontend/shell/interrupts.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {

Files files_of(const SolveCommand& command, bool silent) {
  const ProblemArguments& problem = command.problem;
  return {
      {command.output, command.plot, command.receiver_times, command.rays},
      {problem.model.path, problem.boundary, problem.level_set, command.sources, command.receivers},
      silent || command.reporting.quiet};
}

void check_before_solving(const SolveCommand& command) {
  if (command.receivers.empty() && !(command.receiver_times.empty() && command.rays.empty()))
    throw std::invalid_argument("--receiver-times and --rays need --receivers");
  if (!command.output.empty()) formats::check_array_writable(command.output);
  const bool prints_table =
      !command.receivers.empty() && command.receiver_times.empty() && command.rays.empty();
  if (formats::descriptor_named_by(command.output) == 1 && (command.reporting.json || prints_table))
    throw std::invalid_argument(
        "-o writes to standard output, which --json or the receivers' table would then spoil");
  if (!command.plot.empty()) check_plot_writable(command.plot);
  for (const std::filesystem::path& table : {command.receiver_times, command.rays})
    if (!table.empty()) formats::check_writable(table);
  if (command.sources.empty())
    require_start(command.problem);
  else if (command.problem.has_start())
    throw std::invalid_argument(
        "--sources cannot be combined with another source, a boundary or a level set");
}

double bytes_per_node(const SolveCommand& command) {
  const SolveOptions& options = command.options;
  const bool second_pass = options.factored || options.order == 2;
  const std::size_t sources = command.problem.sources.size() + command.problem.source_nodes.size();
  const int arrays =
      1 + (options.factored && sources > 1 ? 1 : 0) + (second_pass && command.verify ? 1 : 0);
  return arrays * (command.precision == Precision::f32 ? 4 : 8) + (second_pass ? 4 : 0) +
         (options.tracking == Tracking::change ? 2 : 0);
}

Survey survey_of(const SolveCommand& command, const Stations& sources, const Stations& receivers) {
  formats::require_same_axes(sources, receivers);
  Survey survey = {.receivers = receivers.positions, .rays = !command.rays.empty()};
  for (std::size_t row = 0; row < sources.names.size(); ++row)
    survey.sources.push_back({sources.positions[row], sources.start_times[row]});
  return survey;
}

PlotLabels labels_of(const SolveCommand& command, const LoadedProblem& loaded) {
  return {command.problem.model.path.filename().string(), loaded.geometry.axes, loaded.is_image};
}

tbb::global_control allow_threads(const SchedulerOptions& options) {
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  // TBB reserves memory for every thread that it may run, before the solver can refuse the count.
  constexpr unsigned most_threads = 1U << 16U;
  const std::size_t wanted = options.simulate ? 1 : std::min(options.threads, most_threads);
  return {limit, std::max(wanted, tbb::global_control::active_value(limit))};
}

SolveOptions with_progress_and_stop(SolveOptions options, ProgressBar& bar) {
  options.scheduling.stop = interruption();
  if (bar.visible()) options.progress = bar.callback();
  return options;
}

Verdict verify(const Problem& problem, const Values& times, SolveOptions options) {
  options.scheduling.stop = interruption();
  return verdict_of(residual(problem, times, options), problem.shape.size(), options);
}

Verdict verdict_of(const Residual& found, std::size_t axes, const SolveOptions& options) {
  const auto node = std::span(found.node).first(axes);
  return {.residual = found.relative,
          .node = {node.begin(), node.end()},
          .exact = options.update_operator == Operator::exact};
}

ExitStatus conclude(const SolveReport& report) {
  const Reporting& reporting = report.command.reporting;
  const bool failed = report.verdict && report.verdict->failed();
  show_warnings();
  if (!reporting.quiet)
    fmt::print(stderr, "{}", as_text(report));
  else if (failed)
    fmt::print(stderr, "{}", as_text(*report.verdict));
  if (reporting.json) fmt::print("{}", as_json(report));
  return failed ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::cli
