// `solve`, and `verify`, which is the check at the end of a solve applied to stored times.
#include <amarch/formats/array_file.hpp>

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "commands.hpp"
#include "loaded_problem.hpp"
#include "plot/plot.hpp"
#include "report.hpp"

namespace amarch::cli {
namespace {

namespace fs = std::filesystem;

/// While the result lives, TBB runs as many threads as were asked for, even with fewer cores.
tbb::global_control allow_threads(const SchedulerOptions& options) {
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  // TBB reserves memory for every thread that it may run, before the solver can refuse the count.
  constexpr unsigned most_threads = 1U << 16U;
  const std::size_t wanted = options.simulate ? 1 : std::min(options.threads, most_threads);
  return {limit, std::max(wanted, tbb::global_control::active_value(limit))};
}

bool same_file(const fs::path& first, const fs::path& second) {
  std::error_code missing;
  return fs::equivalent(first, second, missing);
}

/// A long solve must not end in an error that could have come first.
void check_outputs(const SolveCommand& command) {
  for (const fs::path& output : {command.output, command.plot})
    if (same_file(output, command.problem.model) || same_file(output, command.problem.boundary))
      throw formats::FileError(output, "is an input, and will not be overwritten");
  if (!command.output.empty()) formats::check_array_writable(command.output);
  if (!command.plot.empty()) check_plot_writable(command.plot);
}

Verdict verify(const Problem& problem, const Values& times, const SolveOptions& options) {
  const Residual found = residual(problem, times, options);
  const auto node = std::span(found.node).first(problem.shape.size());
  return {.residual = found.relative,
          .node = {node.begin(), node.end()},
          .exact = options.update == Operator::exact};
}

template <class Real>
ExitStatus solve_and_report(const SolveCommand& command, const Problem& problem) {
  const auto start = std::chrono::steady_clock::now();
  const Solution<Real> solution = solve<Real>(problem, command.options);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

  const Values times = std::span<const Real>(solution.times);
  SolveReport report = {command, problem, times, solution.stats, elapsed.count()};
  if (command.verify) report.verdict = verify(problem, times, command.options);
  if (!command.output.empty()) formats::write_array(command.output, problem.shape, times);
  if (!command.plot.empty())
    write_plot(command.plot, problem, times, command.problem.model.filename().string());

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
  check_outputs(command);
  const tbb::global_control threads = allow_threads(command.options.scheduling);
  const LoadedProblem loaded = load_problem(command.problem);
  return command.precision == Precision::f32 ? solve_and_report<float>(command, loaded.problem)
                                             : solve_and_report<double>(command, loaded.problem);
}

ExitStatus run(const VerifyCommand& command) {
  const tbb::global_control threads = allow_threads(command.options.scheduling);
  const LoadedProblem loaded = load_problem(command.problem);
  const formats::Array times = formats::read_array(command.times);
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
