#include "solving.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "interrupts.hpp"

namespace amarch::cli {

tbb::global_control allow_threads(const SchedulerOptions& options) {
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  // TBB reserves memory for every thread that it may run, before the solver can refuse the count.
  constexpr unsigned most_threads = 1U << 16U;
  const std::size_t wanted = options.simulate ? 1 : std::min(options.threads, most_threads);
  return {limit, std::max(wanted, tbb::global_control::active_value(limit))};
}

SolveOptions attended(SolveOptions options, ProgressBar& bar) {
  options.scheduling.stop = interruption();
  if (bar.visible()) options.progress = bar.callback();
  return options;
}

Verdict verify(const Problem& problem, const Values& times, SolveOptions options) {
  options.scheduling.stop = interruption();
  const Residual found = residual(problem, times, options);
  const auto node = std::span(found.node).first(problem.shape.size());
  return {.residual = found.relative,
          .node = {node.begin(), node.end()},
          .exact = options.update == Operator::exact};
}

ExitStatus conclude(const SolveReport& report) {
  const Reporting& reporting = report.command.reporting;
  const bool failed = report.verdict && report.verdict->failed();
  if (!reporting.quiet)
    fmt::print(stderr, "{}", as_text(report));
  else if (failed)
    fmt::print(stderr, "{}", as_text(*report.verdict));
  if (reporting.json) fmt::print("{}", as_json(report));
  return failed ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::cli
