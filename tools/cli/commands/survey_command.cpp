// `solve --sources`: every output is written as the shots come, so memory does not grow with them.
#include <amarch/formats/array_file.hpp>
#include <amarch/internal/shots.hpp>

#include <optional>
#include <utility>

#include "commands/derived_outputs.hpp"
#include "commands/field_files.hpp"
#include "commands/solve_command.hpp"
#include "frontend/shell/checksum.hpp"
#include "frontend/shell/named_pairs.hpp"
#include "frontend/shell/receiver_tables.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

/// What is left of a shot when its turn comes to be written.
struct ShotResults {
  std::size_t source;
  /// Valid only if the shot has waited.
  std::span<const std::byte> field;
  ShotRows rows;
  std::vector<double> receiver_times;
  SolveStats stats;
  std::vector<std::string> warnings;
  std::optional<Verdict> verdict = {};
};

std::string fields_header(const SolveCommand& command, formats::Shape shape, std::size_t sources) {
  const std::string extension = formats::extension_of(command.output);
  if ((extension != ".npy" && !extension.empty()) || command.problem.model.choices.flatten)
    throw formats::FileError(command.output,
                             "the fields of --sources can be stacked only as .npy, and not with "
                             "--flatten; put {source} in the name for a file each");
  shape.insert(shape.begin(), static_cast<std::int64_t>(sources));
  return formats::npy_preamble(shape, command.settings.precision == Precision::f32 ? 4 : 8);
}

}  // namespace

ExitStatus solve_survey(const SolveCommand& command, Files& files, const LoadedProblem& loaded,
                        const Stations& receivers) {
  const Problem& model = loaded.problem;
  StationRules rules = loaded.tables;
  rules.as_grid2time =
      command.is_for_each_source(command.output) || !command.derived.angles.empty();
  const Stations sources = read_stations(files, command.sources, Role::source, model, rules);
  Survey survey = survey_of(command, model, sources, receivers);
  if (!command.pairs.empty())
    survey.pairs = pairs_in(formats::read_pairs(command.pairs), command.pairs, sources, receivers);
  const Pairing pairing(survey);

  const FieldFiles field_files(command, loaded, sources, files);
  std::optional<formats::OutputFile> fields;
  if (!command.output.empty() && !command.is_for_each_source(command.output))
    fields.emplace(command.output)
        .write(fields_header(command, model.shape, survey.sources.size()));
  const TableLayout layout = {model.shape.size(), receivers, sources.names, &pairing};
  ReceiverTables tables(command, layout);
  SolveReport report = {command, model};
  report.snapping = review_snapping(command, model, sources, receivers);
  report.axes = loaded.grid.geometry.axes;
  Checksum sum;
  const bool sums_fields = command.reporting.json && survey.receivers.empty();
  bool has_written = false;
  const auto write = [&](const ShotResults& shot) {
    tables.add(shot.source, shot.receiver_times, shot.rows);
    if (fields) fields->write(shot.field);
    if (command.reporting.json)
      sum.add(sums_fields ? shot.field : std::as_bytes(std::span(shot.receiver_times)));
    if (shot.verdict) report.add(*shot.verdict);
    if (shot.stats.updates) report.add(*shot.stats.updates);
    if (std::exchange(has_written, true)) return;
    for (const std::string& warning : shot.warnings) warn(warning);
    // Nothing can be refused any more, and the survey may take hours.
    show_warnings();
    report.stats.schedule = shot.stats.schedule;
    report.stats.grain = shot.stats.grain;
    report.stats.simd = shot.stats.simd;
  };
  const auto prepare = [&](Shot& shot, const SolveOptions& options) {
    ShotRows rows = layout.rows(shot.source, shot.receiver_times,
                                command.rays.empty() ? std::span<const Ray>() : shot.rays,
                                options.scheduling.threads);
    add_derived_rows(command.derived, layout, shot.source, shot.problem, shot.times, shot.rays,
                     rows);
    if (command.rays.empty()) shot.rays.clear();
    if (shot.source == 0 && !command.plot.empty())
      write_plot(command.plot, shot.problem, shot.times, labels_of(command, loaded),
                 {sources.positions, receivers.positions, shot.rays});
    ShotResults results = {
        shot.source,
        formats::bytes_of(shot.times),
        std::move(rows),
        std::move(shot.receiver_times),
        std::move(shot.stats),
        field_files.write(shot.source, shot.problem, shot.times, options.scheduling.threads)};
    if (command.settings.verify) results.verdict = verify(shot.problem, shot.times, options);
    return OrderedStep{[&write, kept = std::move(results)] { write(kept); }, fields || sums_fields};
  };

  {
    ProgressBar bar("Solving", command.reporting.quiet);
    const Stopwatch stopwatch;
    const auto run = command.settings.precision == Precision::f32 ? run_staged_survey<float>
                                                                  : run_staged_survey<double>;
    const SurveyStats stats =
        run(model, survey, prepare, with_progress_and_stop(command.settings.options, bar));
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
