#include <amarch/internal/local_pages.hpp>
#include <amarch/internal/method.hpp>
#include <amarch/internal/shots.hpp>

#include <fmt/format.h>

#include <memory>
#include <stdexcept>
#include <utility>

#include "frontend/shell/checksum.hpp"
#include "frontend/shell/solving.hpp"
#include "frontend/shell/warnings.hpp"
#include "same_inputs.hpp"
#include "solve_commands.hpp"
#include "survey/dealer.hpp"
#include "survey/fingerprint.hpp"
#include "survey/share_out.hpp"
#include "survey/shot_record.hpp"

namespace amarch::mpi {
namespace {

std::filesystem::path journal_path(const frontend::SolveCommand& command) {
  if (!command.output.empty())
    throw std::invalid_argument("-o is not offered for a survey across ranks, which writes tables");
  std::filesystem::path path =
      command.receiver_times.empty() ? command.rays : command.receiver_times;
  if (path.empty() || formats::is_stream(path))
    throw std::invalid_argument(
        "a survey across ranks needs --receivers, and a file for --receiver-times or --rays");
  return path += ".journal";
}

template <class Real>
class SharedSurvey {
 public:
  SharedSurvey(const Job& job, const frontend::SolveCommand& command)
      : job_(job), command_(command) {}

  frontend::ExitStatus run() {
    std::filesystem::path path;
    job_.together([&] {
      path = journal_path(command_);
      load();
    });
    const frontend::Stopwatch stopwatch;
    const std::string digest = fingerprint(command_.settings, loaded_.problem, survey_);
    require_same(job_, sources_);
    require_same(job_, receivers_);
    require_same(job_, command_.problem.model.path, digest);
    frontend::SolveReport report = {command_, loaded_.problem};
    job_.together([&] {
      if (!job_.is_root()) return;
      journal_ = std::make_unique<Journal>(path, digest, older_fingerprint(digest),
                                           survey_.sources.size());
      report.survey = {survey_.sources.size(), static_cast<unsigned>(job_.size()),
                       journal_->shots()};
      report.snapping = snapping_;
      report.axes = loaded_.grid.geometry.axes;
      if (journal_->has_older_results())
        frontend::warn(fmt::format(
            "{} holds shots that an earlier release of amarch computed. They keep that "
            "release's results, which may differ a little; delete it to solve them again",
            path.string()));
      frontend::show_warnings();
    });
    deal_shots(job_, survey_.sources.size(), journal_.get(),
               [this](std::size_t source) { return seal(encode(solve_shot(source))); });

    report.ranks = job_.size();
    report.stats.threads = static_cast<unsigned>(reduce(threads_used_));
    write_tables(path, report);
    frontend::ExitStatus status = frontend::ExitStatus::done;
    job_.together([&] {
      if (!job_.is_root()) return;
      for (const std::filesystem::path& table : {command_.receiver_times, command_.rays})
        if (!table.empty()) formats::sync_to_disk(table);
      journal_->forget();
      report.seconds = stopwatch.seconds();
      status = frontend::conclude(report);
    });
    return status;
  }

 private:
  [[nodiscard]] bool has_one_thread() const {
    return command_.settings.options.scheduling.threads == 1;
  }

  /// Older releases left the origin of upsampled pixels where the file has it.
  [[nodiscard]] std::string older_fingerprint(const std::string& current) const {
    if (loaded_.tables.frame.is_placed || loaded_.problem.origin == loaded_.grid.in_file.origin)
      return current;
    Problem model = loaded_.problem;
    model.origin = loaded_.grid.in_file.origin;
    return fingerprint(command_.settings, model, survey_);
  }

  void load() {
    const frontend::Files files = frontend::files_of(command_, !job_.is_root());
    const double bytes_per_node = frontend::bytes_per_node(command_);
    loaded_ = frontend::load_problem(files, command_.problem, command_.settings, bytes_per_node,
                                     job_.memory());
    const Problem& model = loaded_.problem;
    receivers_ = frontend::read_stations(files, command_.receivers, frontend::Role::receiver, model,
                                         loaded_.tables);
    sources_ = frontend::read_stations(files, command_.sources, frontend::Role::source, model,
                                       loaded_.tables);
    survey_ = frontend::survey_of(command_, loaded_.problem, sources_, receivers_);
    snapping_ = frontend::review_snapping(command_, model, sources_, receivers_);
    check_survey<Real>(model, survey_);
    const runtime::LocalPages own_node(has_one_thread());
    times_ = Buffer<Real>(formats::node_count(model.shape));
  }

  ShotRecord solve_shot(std::size_t source) {
    const runtime::LocalPages own_node(has_one_thread());
    Problem problem = loaded_.problem;
    Shot shot =
        shoot<Real>(source, problem, survey_, survey_.receivers, times_, command_.settings.options);
    threads_used_ = shot.stats.threads;
    return {source,
            command_.settings.verify ? residual(problem, shot.times, command_.settings.options)
                                     : Residual(),
            shot.stats.updates.value_or(UpdateCounts()),
            shot.stats.simd,
            std::move(shot.receiver_times),
            std::move(shot.rays)};
  }

  /// Collective. Every rank formats, and the root writes.
  void write_tables(const std::filesystem::path& journal, frontend::SolveReport& report) const {
    const SolveOptions& options = command_.settings.options;
    const frontend::TableLayout layout = {loaded_.problem.shape.size(), receivers_, sources_.names};
    const auto format = [&](const std::string& sealed) {
      const auto bytes = unseal(sealed);
      if (!bytes) throw formats::FileError(journal, "was damaged during the survey; run it again");
      auto record = decode<ShotRecord>(*bytes);
      frontend::ShotRows rows =
          layout.rows(record.source, record.receiver_times, std::exchange(record.rays, {}),
                      options.scheduling.threads);
      return encode(FormattedShot{std::move(record), std::move(rows)});
    };

    std::unique_ptr<frontend::ReceiverTables> tables;
    frontend::Checksum sum;
    const auto write = [&](const std::string& bytes) {
      const auto [record, rows] = decode<FormattedShot>(bytes);
      if (!tables) tables = std::make_unique<frontend::ReceiverTables>(command_, layout);
      tables->add(record.source, record.receiver_times, rows);
      sum.add(std::as_bytes(std::span(record.receiver_times)));
      if (options.count_work) report.add(record.updates);
      if (command_.settings.verify)
        report.add(frontend::verdict_of(record.residual, layout.axes, options));
      report.stats.simd = record.simd;
    };
    share_out(job_, survey_.sources.size(),
              {[this](std::size_t source) { return journal_->read(source); }, format, write});
    job_.together([&] {
      if (!job_.is_root()) return;
      report.stats.schedule = with_method_that_runs(options, is_warped(loaded_.problem)).schedule;
      report.stats.grain = report.stats.simd == "none" ? Grain::node : Grain::tile;
      report.reception = tables->commit();
      report.checksum = sum.finish();
    });
  }

  const Job& job_;
  const frontend::SolveCommand& command_;
  frontend::LoadedProblem loaded_;
  frontend::Stations sources_;
  frontend::Stations receivers_;
  Survey survey_;
  frontend::Snapping snapping_;
  Buffer<Real> times_;
  std::unique_ptr<Journal> journal_;
  unsigned threads_used_ = 0;
};

}  // namespace

frontend::ExitStatus solve_shots(const Job& job, const frontend::SolveCommand& command) {
  return command.settings.precision == frontend::Precision::f32
             ? SharedSurvey<float>(job, command).run()
             : SharedSurvey<double>(job, command).run();
}

}  // namespace amarch::mpi
