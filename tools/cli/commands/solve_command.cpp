#include <amarch/formats/array_file.hpp>

#include "commands/derived_outputs.hpp"
#include "commands/field_files.hpp"
#include "commands/solve_command.hpp"
#include "frontend/shell/checksum.hpp"
#include "frontend/shell/receiver_tables.hpp"

namespace amarch::cli {
namespace {

template <class Real>
ExitStatus solve_once(const SolveCommand& command, const Files& files, const LoadedProblem& loaded,
                      const Stations& receivers) {
  const Problem& problem = loaded.problem;
  check_start_digits(problem, earliest_start(problem), command.settings);
  const FieldFiles field_files(command, loaded);
  const CarriedFields carried(command.derived, files, loaded);

  std::optional<ProgressBar> bar(std::in_place, "Solving", command.reporting.quiet);
  const SolveOptions options = with_progress_and_stop(command.settings.options, *bar);
  const Stopwatch stopwatch;
  const Solution<Real> solution = solve<Real>(problem, options);
  SolveReport report = {command, problem, solution.stats, stopwatch.seconds()};
  report.axes = loaded.grid.geometry.axes;
  bar.reset();

  const Values times = std::span<const Real>(solution.times);
  if (command.settings.verify) report.verdict = verify(problem, times, command.settings.options);
  field_files.write(files, problem, times, options.scheduling.threads);
  carried.write(times, options);
  const std::vector<double> receiver_times = times_at(problem, times, receivers.positions);
  report.snapping = review_snapping(problem, receivers, receiver_times, [&](auto positions) {
    return snap_distances(problem, positions);
  });
  std::vector<Ray> rays;
  if (command.needs_rays())
    rays = trace_rays(problem, times, receivers.positions, options.scheduling);
  const TableLayout layout = {problem.shape.size(), receivers};
  ReceiverTables tables(command, layout);
  ShotRows rows =
      layout.rows(0, receiver_times, command.rays.empty() ? std::span<const Ray>() : rays,
                  options.scheduling.threads);
  add_derived_rows(command.derived, layout, 0, problem, times, rays, rows);
  if (command.rays.empty()) rays.clear();
  tables.add(0, receiver_times, rows);
  report.reception = tables.commit();
  if (!command.plot.empty())
    write_plot(command.plot, problem, times, labels_of(command, loaded),
               {.receivers = receivers.positions, .rays = rays});

  if (!command.reporting.quiet) report.arrivals.add(times);
  report.receiver_times = receiver_times;
  if (command.reporting.json) report.checksum = checksum(formats::bytes_of(times));
  return conclude(report);
}

}  // namespace

ExitStatus run(const SolveCommand& command) {
  Files files = files_of(command);
  if (!command.plot.empty()) check_plot_writable(command.plot);
  check_before_solving(command);
  check_derived_outputs(command);
  const tbb::global_control threads = allow_threads(command.settings.options.scheduling);
  const LoadedProblem loaded =
      load_problem(files, command.problem, command.settings, bytes_per_node(command));
  const Stations receivers =
      read_stations(files, command.receivers, Role::receiver, loaded.problem, loaded.tables);
  if (!command.sources.empty()) return solve_survey(command, files, loaded, receivers);
  return command.settings.precision == Precision::f32
             ? solve_once<float>(command, files, loaded, receivers)
             : solve_once<double>(command, files, loaded, receivers);
}

}  // namespace amarch::cli
