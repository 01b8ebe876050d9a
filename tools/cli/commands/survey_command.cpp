// `solve --sources`: every output is written as the shots come, so memory does not grow with them.
#include <amarch/formats/array_file.hpp>
#include <amarch/survey.hpp>

#include <optional>

#include "commands/solve_command.hpp"
#include "frontend/shell/checksum.hpp"
#include "frontend/shell/receiver_tables.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

std::string fields_header(const SolveCommand& command, formats::Shape shape, std::size_t sources) {
  const std::string extension = formats::extension_of(command.output);
  if (extension != ".npy" && !extension.empty())
    throw formats::FileError(command.output, "the fields of --sources can be written only as .npy");
  shape.insert(shape.begin(), static_cast<std::int64_t>(sources));
  return formats::npy_preamble(shape, command.settings.precision == Precision::f32 ? 4 : 8);
}

}  // namespace

ExitStatus solve_survey(const SolveCommand& command, const LoadedProblem& loaded,
                        const Stations& receivers) {
  const Problem& model = loaded.problem;
  const Stations sources = read_stations(command.sources, Role::source, model, loaded.tables);
  const Survey survey = survey_of(command, sources, receivers);

  std::optional<formats::OutputFile> fields;
  if (!command.output.empty())
    fields.emplace(command.output)
        .write(fields_header(command, model.shape, survey.sources.size()));
  ReceiverTables tables(command, model.shape.size(), receivers, sources.names);
  SolveReport report = {command, model};
  report.snapping = review_snapping(command, model, sources, receivers);
  report.axes = loaded.geometry.axes;
  Checksum sum;
  const auto take = [&](const Shot& shot) {
    tables.add(shot.source, shot.receiver_times, shot.rays);
    if (fields) fields->write(formats::bytes_of(shot.times));
    if (command.reporting.json)
      sum.add(survey.receivers.empty() ? formats::bytes_of(shot.times)
                                       : std::as_bytes(std::span(shot.receiver_times)));
    if (command.settings.verify)
      report.add(verify(shot.problem, shot.times, command.settings.options));
    if (shot.stats.updates) report.add(*shot.stats.updates);
    if (shot.source != 0) return;
    // Nothing can be refused any more, and the survey may take hours.
    show_warnings();
    report.stats.grain = shot.stats.grain;
    report.stats.simd = shot.stats.simd;
    if (!command.plot.empty())
      write_plot(command.plot, shot.problem, shot.times, labels_of(command, loaded),
                 {sources.positions, receivers.positions, shot.rays});
  };

  {
    ProgressBar bar("Solving", command.reporting.quiet);
    const Stopwatch stopwatch;
    const auto run =
        command.settings.precision == Precision::f32 ? run_survey<float> : run_survey<double>;
    const SurveyStats stats =
        run(model, survey, take, with_progress_and_stop(command.settings.options, bar));
    report.seconds = stopwatch.seconds();
    report.stats.threads = stats.threads;
    report.survey = {survey.sources.size(), stats.concurrent_solves};
  }
  if (fields) fields->commit();
  report.reception = tables.commit();
  report.checksum = sum.finish();
  return conclude(report);
}

}  // namespace amarch::cli
