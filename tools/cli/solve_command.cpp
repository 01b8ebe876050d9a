#include <amarch/formats/array_file.hpp>

#include <stdexcept>

#include "checksum.hpp"
#include "commands.hpp"
#include "plot/plot.hpp"
#include "receiver_tables.hpp"
#include "solving.hpp"

namespace amarch::cli {
namespace {

/// A long solve must not end in an error that could have come first.
void check_outputs(const SolveCommand& command) {
  if (command.receivers.empty() && !(command.receiver_times.empty() && command.rays.empty()))
    throw std::invalid_argument("--receiver-times and --rays need --receivers");
  if (!command.output.empty()) formats::check_array_writable(command.output);
  if (!command.plot.empty()) check_plot_writable(command.plot);
  for (const std::filesystem::path& table : {command.receiver_times, command.rays})
    if (!table.empty()) formats::check_writable(table);
}

/// Beside the model.
double bytes_per_node(const SolveCommand& command) {
  const SolveOptions& options = command.options;
  const bool second_pass = options.factored || options.order == 2;
  const std::size_t sources = command.problem.sources.size() + command.problem.source_nodes.size();
  const int arrays =
      1 + (options.factored && sources > 1 ? 1 : 0) + (second_pass && command.verify ? 1 : 0);
  return arrays * (command.precision == Precision::f32 ? 4 : 8) + (second_pass ? 4 : 0) +
         (options.tracking == Tracking::change ? 2 : 0);
}

template <class Real>
ExitStatus solve_once(const SolveCommand& command, const Files& files, const LoadedProblem& loaded,
                      const Stations& receivers) {
  const Problem& problem = loaded.problem;
  if (!command.output.empty())
    formats::check_grid_storable(command.output, problem.shape, loaded.geometry);

  std::optional<ProgressBar> bar(std::in_place, "Solving", command.reporting.quiet);
  const SolveOptions options = attended(command.options, *bar);
  const Stopwatch stopwatch;
  const Solution<Real> solution = solve<Real>(problem, options);
  SolveReport report = {command, problem, solution.stats, stopwatch.seconds()};
  bar.reset();

  const Values times = std::span<const Real>(solution.times);
  if (command.verify) report.verdict = verify(problem, times, command.options);
  if (!command.output.empty()) files.write(command.output, problem.shape, times, {loaded.geometry});
  Shot shot = {0, problem, times, times_at(problem, times, receivers.positions), {}, {}};
  if (!command.rays.empty())
    shot.rays = trace_rays(problem, times, receivers.positions, options.scheduling);
  const std::vector<std::string> no_names;
  ReceiverTables tables(command, problem.shape.size(), receivers, no_names);
  tables.add(shot);
  report.reception = tables.commit();
  if (!command.plot.empty())
    write_plot(command.plot, problem, times, command.problem.model.path.filename().string(),
               {.receivers = receivers.positions, .rays = shot.rays});

  report.times = times;
  report.receiver_times = shot.receiver_times;
  if (command.reporting.json) report.checksum = checksum(formats::bytes_of(times));
  return conclude(report);
}

}  // namespace

ExitStatus run(const SolveCommand& command) {
  const ProblemArguments& arguments = command.problem;
  const Files files({command.output, command.plot, command.receiver_times, command.rays},
                    {arguments.model.path, arguments.boundary, arguments.level_set, command.sources,
                     command.receivers},
                    command.reporting.quiet);
  check_outputs(command);
  const bool is_survey = !command.sources.empty();
  if (is_survey && arguments.has_start())
    throw std::invalid_argument(
        "--sources cannot be combined with another source, a boundary or a level set");
  if (!is_survey) require_start(arguments);

  const tbb::global_control threads = allow_threads(command.options.scheduling);
  const LoadedProblem loaded = load_problem(files, arguments, bytes_per_node(command));
  const Stations receivers = read_stations(command.receivers, Role::receiver, loaded.problem);
  if (is_survey) return solve_survey(command, loaded, receivers);
  return command.precision == Precision::f32
             ? solve_once<float>(command, files, loaded, receivers)
             : solve_once<double>(command, files, loaded, receivers);
}

}  // namespace amarch::cli
