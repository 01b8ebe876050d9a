#include <amarch/formats/layout.hpp>
#include <amarch/internal/subdomain_solver.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "frontend/shell/solving.hpp"
#include "frontend/shell/warnings.hpp"
#include "grid/exchange.hpp"
#include "grid/gather.hpp"
#include "grid/subdomain_files.hpp"
#include "grid/subdomain_problem.hpp"
#include "same_inputs.hpp"
#include "solve_commands.hpp"

namespace amarch::mpi {
namespace {

void check_grid_outputs(const frontend::SolveCommand& command, std::size_t value_size) {
  for (const auto& [name, path] :
       {std::pair("--rays", command.rays), {"--targets", command.problem.targets}})
    if (!path.empty())
      throw std::invalid_argument(name + std::string(" is not offered for one grid across ranks"));
  if (command.output.empty()) return;
  formats::preamble(command.output, {1}, value_size);
  if (formats::is_stream(command.output))
    throw formats::FileError(command.output, "a pipe or a device cannot be written in parts");
}

/// The largest residual, at the first node that has it.
frontend::Verdict worst_of(const Residual& own, const formats::Shape& shape) {
  const double relative = largest(own.relative);
  const Box grid = Box::whole(shape);
  const std::int64_t index = own.relative == relative ? grid.index(own.node) : grid.size();
  const Node node =
      grid.node(static_cast<std::int64_t>(reduce(static_cast<std::uint64_t>(index), MPI_MIN)));
  return {relative, {node.begin(), node.begin() + std::ssize(shape)}};
}

template <class Real>
frontend::Arrivals arrivals_of(const SubdomainProblem& subdomain, std::span<const Real> times) {
  const Box all = subdomain.held;
  const std::size_t last = subdomain.problem.shape.size() - 1;
  frontend::Arrivals own;
  subdomain.owned.layer(last, subdomain.owned.first[last]).for_each([&](const Node& row) {
    own.add(times.subspan(static_cast<std::size_t>(all.index(row)),
                          static_cast<std::size_t>(subdomain.owned.extent[last])));
  });
  return {largest(own.latest), reduce(own.unreached)};
}

template <class Real>
class GridSolve {
 public:
  GridSolve(const Job& job, const frontend::SolveCommand& command)
      : job_(job),
        command_(command),
        subdomain_(load_subdomain(job, command, frontend::bytes_per_node(command))) {}

  frontend::ExitStatus run() {
    frontend::Stations receivers;
    job_.together([&] {
      receivers = frontend::read_stations(frontend::files_of(command_), command_.receivers,
                                          frontend::Role::receiver, problem_, subdomain_.tables);
    });
    require_same(job_, receivers);
    solve();
    const std::span<Real> times = times_;
    if (command_.settings.verify || !command_.receivers.empty())
      complete_ghosts(job_, subdomain_, std::as_writable_bytes(times));
    if (command_.settings.verify) verify();
    const std::vector<double> receiver_times = sample(receivers.positions);
    report_.receiver_times = receiver_times;
    report_.axes = subdomain_.tables.axis_names;
    job_.together([&] {
      report_.snapping = frontend::review_snapping(
          problem_, receivers, receiver_times,
          [&](auto positions) { return solver_->snap_distances(positions); });
    });
    if (!command_.reporting.quiet) report_.arrivals = arrivals_of<Real>(subdomain_, times);
    if (command_.reporting.json)
      report_.checksum = whole_checksum(job_, subdomain_, std::as_bytes(times));
    if (!command_.output.empty())
      write_subdomains(job_, command_.output, problem_.shape, subdomain_.owned, subdomain_.held,
                       std::span<const Real>(times));

    frontend::ExitStatus status = frontend::ExitStatus::done;
    job_.together([&] {
      if (!job_.is_root()) return;
      const frontend::TableLayout layout = {problem_.shape.size(), receivers};
      frontend::ReceiverTables tables(command_, layout);
      tables.add(0, receiver_times, layout.rows(0, receiver_times, {}, 1));
      report_.reception = tables.commit();
      status = frontend::conclude(report_);
    });
    return status;
  }

 private:
  void solve() {
    const frontend::Stopwatch stopwatch;
    job_.together([&] {
      times_ = Buffer<Real>(static_cast<std::size_t>(subdomain_.held.size()));
      const Subdomain subdomain = {subdomain_.owned,
                                   [this](std::span<double> values) { job_.take_least(values); },
                                   ghost_layers(problem_, command_.settings.options)};
      solver_ = std::make_unique<SubdomainSolver<Real>>(problem_, subdomain, times_,
                                                        command_.settings.options);
    });
    const bool has_boundary = reduce(problem_.boundary.size()) > 0;
    const bool meets_contour = reduce(solver_->meets_contour() ? 1 : 0) > 0;
    double earliest = frontend::earliest_start(problem_);
    job_.together([&] {
      job_.take_least({&earliest, 1});
      require_start(problem_, has_boundary, meets_contour);
      frontend::check_start_digits(problem_, earliest, command_.settings);
    });
    Traffic traffic;
    for (bool first = true; begin_march(); first = false) {
      if (first && job_.is_root()) frontend::show_warnings();
      const Traffic more = march_together(job_, subdomain_.decomposition, *solver_);
      traffic = {traffic.messages + more.messages, traffic.bytes + more.bytes};
      job_.together([&] { solver_->end_march(command_.settings.verify); });
    }
    report_.seconds = stopwatch.seconds();

    SolveStats& stats = report_.stats = solver_->stats();
    stats.threads = static_cast<unsigned>(reduce(stats.threads));
    if (auto& updates = stats.updates)
      updates = {reduce(updates->good), reduce(updates->empty), reduce(updates->bad)};
    const Node& counts = subdomain_.decomposition.counts();
    report_.ranks = job_.size();
    report_.subdomains = {{counts.begin(), counts.begin() + std::ssize(problem_.shape)},
                          reduce(traffic.messages),
                          reduce(traffic.bytes),
                          reduce(solver_->tiles_reached()),
                          reduce(solver_->tile_visits())};
  }

  bool begin_march() {
    bool has_begun = false;
    job_.together([&] { has_begun = solver_->begin_march(); });
    return has_begun;
  }

  void verify() {
    Residual own;
    job_.together([&] { own = solver_->residual(); });
    report_.verdict = worst_of(own, problem_.shape);
  }

  std::vector<double> sample(std::span<const Position> receivers) {
    if (receivers.empty()) return {};
    std::vector<double> found;
    job_.together([&] { found = solver_->times_at(receivers); });
    std::ranges::replace_if(
        found, [](double time) { return std::isnan(time); }, -1);
    MPI_Allreduce(MPI_IN_PLACE, found.data(), static_cast<int>(found.size()), MPI_DOUBLE, MPI_MAX,
                  MPI_COMM_WORLD);
    return found;
  }

  const Job& job_;
  const frontend::SolveCommand& command_;
  const SubdomainProblem subdomain_;
  const Problem& problem_ = subdomain_.problem;
  Buffer<Real> times_;
  std::unique_ptr<SubdomainSolver<Real>> solver_;
  frontend::SolveReport report_ = {command_, problem_};
};

}  // namespace

frontend::ExitStatus solve_grid(const Job& job, const frontend::SolveCommand& command) {
  const bool single = command.settings.precision == frontend::Precision::f32;
  job.together([&] { check_grid_outputs(command, single ? sizeof(float) : sizeof(double)); });
  return single ? GridSolve<float>(job, command).run() : GridSolve<double>(job, command).run();
}

}  // namespace amarch::mpi
