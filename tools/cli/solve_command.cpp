// `solve`, and `verify`, which is the check at the end of a solve applied to stored times.
#include <amarch/formats/array_file.hpp>

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "commands.hpp"
#include "interrupts.hpp"
#include "loaded_problem.hpp"
#include "plot/plot.hpp"
#include "progress_bar.hpp"
#include "report.hpp"

namespace amarch::cli {
namespace {

/// While the result lives, TBB runs as many threads as were asked for, even with fewer cores.
tbb::global_control allow_threads(const SchedulerOptions& options) {
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  // TBB reserves memory for every thread that it may run, before the solver can refuse the count.
  constexpr unsigned most_threads = 1U << 16U;
  const std::size_t wanted = options.simulate ? 1 : std::min(options.threads, most_threads);
  return {limit, std::max(wanted, tbb::global_control::active_value(limit))};
}

Verdict verify(const Problem& problem, const Values& times, SolveOptions options) {
  options.scheduling.stop = interruption();
  const Residual found = residual(problem, times, options);
  const auto node = std::span(found.node).first(problem.shape.size());
  return {.residual = found.relative,
          .node = {node.begin(), node.end()},
          .exact = options.update == Operator::exact};
}

template <class Real>
Solution<Real> solve_in_view(const SolveCommand& command, const Problem& problem) {
  ProgressBar bar("Solving", command.reporting.quiet);
  SolveOptions options = command.options;
  options.scheduling.stop = interruption();
  if (bar.visible()) options.progress = bar.callback();
  return solve<Real>(problem, options);
}

template <class Real>
ExitStatus solve_and_report(const SolveCommand& command, const Files& files) {
  // Tracking every change keeps a count of rises at each node.
  const double bytes_per_node =
      sizeof(Real) + (command.options.tracking == Tracking::change ? 2 : 0);
  const LoadedProblem loaded = load_problem(files, command.problem, bytes_per_node);
  const Problem& problem = loaded.problem;
  if (!command.output.empty())
    formats::check_grid_storable(command.output, problem.shape, loaded.geometry);

  const auto start = std::chrono::steady_clock::now();
  const Solution<Real> solution = solve_in_view<Real>(command, problem);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

  const Values times = std::span<const Real>(solution.times);
  SolveReport report = {command, problem, times, solution.stats, elapsed.count()};
  if (command.verify) report.verdict = verify(problem, times, command.options);
  if (!command.output.empty()) files.write(command.output, problem.shape, times, {loaded.geometry});
  if (!command.plot.empty())
    write_plot(command.plot, problem, times, command.problem.model.path.filename().string());

  const bool failed = report.verdict && report.verdict->failed();
  if (!command.reporting.quiet)
    fmt::print(stderr, "{}", as_text(report));
  else if (failed)
    fmt::print(stderr, "{}", as_text(*report.verdict));
  if (command.reporting.json) fmt::print("{}", as_json(report));
  return failed ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace

ExitStatus run(const SolveCommand& command) {
  // A long solve must not end in an error that could have come first.
  const Files files({command.output, command.plot},
                    {command.problem.model.path, command.problem.boundary},
                    command.reporting.quiet);
  if (!command.output.empty()) formats::check_array_writable(command.output);
  if (!command.plot.empty()) check_plot_writable(command.plot);
  const tbb::global_control threads = allow_threads(command.options.scheduling);
  return command.precision == Precision::f32 ? solve_and_report<float>(command, files)
                                             : solve_and_report<double>(command, files);
}

ExitStatus run(const VerifyCommand& command) {
  const tbb::global_control threads = allow_threads(command.options.scheduling);
  const Files files({}, {}, command.reporting.quiet);
  const LoadedProblem loaded = load_problem(files, command.problem, sizeof(float));
  const formats::Array times = files.read_like(command.times, loaded.problem.shape);
  if (times.shape != loaded.problem.shape)
    throw formats::FileError(
        command.times,
        fmt::format("the times have shape {}, but the grid has shape {}",
                    fmt::join(times.shape, " x "), fmt::join(loaded.problem.shape, " x ")));

  const Verdict verdict = verify(loaded.problem, times.values(), command.options);
  if (!command.reporting.quiet || verdict.failed()) fmt::print(stderr, "{}", as_text(verdict));
  if (command.reporting.json) fmt::print("{}", as_json(verdict));
  return verdict.failed() ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::cli
