#include "frontend/shell/solving.hpp"

#include <amarch/internal/solve_memory.hpp>
#include <amarch/internal/threads.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "frontend/shell/interrupts.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

void check_source_marks(const SolveCommand& command) {
  const DerivedOutputs& derived = command.derived;
  const auto refuse_in = [](std::initializer_list<std::filesystem::path> paths, const char* why) {
    for (const std::filesystem::path& path : paths)
      if (path.string().find(source_mark) != std::string::npos)
        throw formats::FileError(path, fmt::format("{} {}", source_mark, why));
  };
  refuse_in({command.plot, command.receiver_times, command.rays, derived.receiver_gradients,
             derived.ray_lengths, derived.labels, derived.extended},
            "stands for a source's name only in -o and --angles; this output is one file");
  if (command.sources.empty())
    refuse_in({command.output, derived.angles},
              "stands for a name from --sources, which is not given");
}

}  // namespace

Files files_of(const SolveCommand& command, bool silent) {
  const ProblemArguments& problem = command.problem;
  const DerivedOutputs& derived = command.derived;
  std::vector<std::filesystem::path> inputs = {
      problem.model.path,  problem.boundary,  problem.level_set,
      command.sources,     command.receivers, derived.extend,
      problem.source_mask, problem.targets,   command.pairs};
  for (const auto& words : {command.settings.coordinates, command.settings.anisotropy})
    inputs.insert(inputs.end(), words.begin(), words.end());
  return {{command.output, command.plot, command.receiver_times, command.rays,
           derived.receiver_gradients, derived.ray_lengths, derived.labels, derived.extended,
           derived.angles, command.settings.options.scheduling.trace},
          inputs,
          silent || command.reporting.quiet};
}

void check_before_solving(const SolveCommand& command) {
  if (command.receivers.empty() && !(command.receiver_times.empty() && command.rays.empty()))
    throw std::invalid_argument("--receiver-times and --rays need --receivers");
  if (!command.pairs.empty() && (command.sources.empty() || command.receivers.empty()))
    throw std::invalid_argument("--pairs needs --sources and --receivers");
  check_source_marks(command);
  const SchedulerOptions& scheduling = command.settings.options.scheduling;
  if (!command.sources.empty() && (scheduling.rank_error || !scheduling.trace.empty()))
    throw std::invalid_argument("--rank-error and --trace are for one solve, not for --sources");
  if (std::string ignored = scheduler_warning(command.settings); !ignored.empty())
    warn(std::move(ignored));
  if (!command.output.empty() && !command.is_for_each_source(command.output))
    formats::check_array_writable(command.output);
  if (formats::descriptor_named_by(command.output) == 1 &&
      (command.reporting.json || command.prints_receiver_times()))
    throw std::invalid_argument(
        "-o writes to standard output, which --json or the receivers' table would then spoil");
  for (const std::filesystem::path& table : {command.receiver_times, command.rays})
    if (!table.empty()) formats::check_writable(table);
  if (command.sources.empty())
    require_start(command.problem);
  else if (command.problem.has_start())
    throw std::invalid_argument(
        "--sources cannot be combined with another source, a boundary or a level set");
}

double bytes_per_node(const SolveCommand& command) {
  const Settings& settings = command.settings;
  const std::size_t sources = command.problem.sources.size() + command.problem.source_nodes.size();
  const std::size_t time_size =
      settings.precision == Precision::f32 ? sizeof(float) : sizeof(double);
  return static_cast<double>(
      solve_bytes_per_node(time_size, settings.options, sources, settings.verify));
}

Survey survey_of(const SolveCommand& command, const Problem& model, const Stations& sources,
                 const Stations& receivers) {
  formats::require_same_axes(sources, receivers);
  Survey survey = {.receivers = receivers.positions,
                   .rays = command.needs_rays(),
                   .whole_fields = command.needs_whole_fields()};
  for (std::size_t row = 0; row < sources.names.size(); ++row)
    survey.sources.push_back({sources.positions[row], sources.start_times[row]});
  if (!sources.start_times.empty())
    check_start_digits(model, std::ranges::max(sources.start_times), command.settings);
  return survey;
}

tbb::global_control allow_threads(const SchedulerOptions& options) {
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  const unsigned asked = options.threads != 0 ? options.threads : default_threads();
  // TBB reserves memory for every thread that it may run, before the solver can refuse the count.
  const std::size_t wanted = options.simulate ? 1 : std::min(asked, runtime::most_threads);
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

void warn_of_missing_threads(const SchedulerOptions& scheduling) {
  if (const unsigned usable = runtime::usable_threads(scheduling.threads);
      usable < scheduling.threads && !scheduling.simulate)
    warn(fmt::format("the system's limits on threads or memory allowed only {} of the {} threads",
                     usable, scheduling.threads));
}

ExitStatus conclude(const SolveReport& report) {
  const Reporting& reporting = report.command.reporting;
  const bool failed = report.verdict && report.verdict->failed();
  warn_of_missing_threads(report.command.settings.options.scheduling);
  show_warnings();
  if (!reporting.quiet)
    fmt::print(stderr, "{}", as_text(report));
  else if (failed)
    fmt::print(stderr, "{}", as_text(*report.verdict));
  if (reporting.json) fmt::print("{}", as_json(report));
  return failed ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace amarch::frontend
