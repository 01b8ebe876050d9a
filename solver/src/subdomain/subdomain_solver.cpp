#include <amarch/internal/subdomain_solver.hpp>

#include <optional>
#include <utility>

#include "arrivals/receivers.hpp"
#include "operators/residual.hpp"
#include "subdomain/borders.hpp"
#include "support/float_mode.hpp"
#include "tiles/rescue.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"
#include "work/update_counts.hpp"

namespace amarch {
namespace solver {

/// All that lasts for one march.
template <class Real>
struct SubdomainMarch {
  SubdomainMarch(const Instance<Real>& own_instance, std::span<Real> own_times,
                 const SolveOptions& options, Progress& progress)
      : instance(own_instance),
        times(own_times),
        tallies(options.count_work ? options.scheduling.threads : 0),
        tiles(instance, times, options, tallies, progress),
        backlog(tiles, options.scheduling.threads),
        borders(instance, times, tiles, backlog) {}

  const Instance<Real>& instance;
  const std::span<Real> times;
  std::vector<Tally> tallies;
  TileMarch<Real> tiles;
  Backlog<Real> backlog;
  Borders<Real> borders;
  std::optional<Rescue<Real>> rescue;
};

}  // namespace solver

template <class Real>
struct SubdomainSolver<Real>::State {
  State(const Problem& whole, Subdomain part, std::span<Real> output, const SolveOptions& given)
      : problem(whole),
        subdomain(std::move(part)),
        instance(whole, output.size(), solver::scheme_of(given),
                 solver::threads_for_passes(given, std::ssize(output)), subdomain),
        options(solver::resolved(given, instance.storage)),
        times(output),
        progress(options.progress, instance.storage.owned.size()) {}

  /// Nothing on an axis of one node.
  [[nodiscard]] std::optional<std::size_t> face_of(std::size_t side) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      if (std::cmp_equal(instance.storage.callers_axis[axis], side / 2)) return 2 * axis + side % 2;
    return std::nullopt;
  }

  const Problem& problem;
  const std::optional<Subdomain> subdomain;
  const solver::Instance<Real> instance;
  const solver::Ranks ranks = {instance.grid, subdomain};
  const SolveOptions options;
  const std::span<Real> times;
  solver::Progress progress;
  std::unique_ptr<solver::FactoredSources<Real>> sources;
  std::unique_ptr<solver::SubdomainMarch<Real>> march;
  /// Of the marches that have ended.
  std::optional<SolveStats> stats;
  Residual worst;
  std::uint64_t visits = 0;
  std::uint64_t first_visits = 0;
};

template <class Real>
SubdomainSolver<Real>::SubdomainSolver(const Problem& problem, const Subdomain& subdomain,
                                       std::span<Real> times, const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  state_ = std::make_unique<State>(problem, subdomain, times, options);
}

template <class Real>
SubdomainSolver<Real>::~SubdomainSolver() = default;

template <class Real>
bool SubdomainSolver<Real>::meets_contour() const {
  return state_->instance.meets_contour;
}

template <class Real>
bool SubdomainSolver<Real>::begin_march() {
  const solver::DefaultFloatMode float_mode;
  State& state = *state_;
  if (state.options.factored && !state.sources)
    state.sources = std::make_unique<solver::FactoredSources<Real>>(state.ranks, state.problem,
                                                                    state.instance, state.times);
  if (state.sources ? !state.sources->next(state.ranks) : state.stats.has_value()) return false;
  state.march = std::make_unique<solver::SubdomainMarch<Real>>(
      state.sources ? state.sources->instance() : state.instance,
      state.sources ? state.sources->own_times() : state.times, state.options, state.progress);
  return true;
}

template <class Real>
double SubdomainSolver<Real>::earliest() {
  // A march that is stuck has dropped its queue.
  return is_stuck() ? state_->march->tiles.states().earliest() : state_->march->backlog.earliest();
}

template <class Real>
double SubdomainSolver<Real>::tile_crossing() const {
  return state_->march->backlog.crossing;
}

template <class Real>
void SubdomainSolver<Real>::advance(double horizon) {
  const solver::DefaultFloatMode float_mode;
  state_->march->backlog.run_some(horizon);
}

template <class Real>
std::vector<BorderUpdate> SubdomainSolver<Real>::take_updates(std::size_t side) {
  const solver::DefaultFloatMode float_mode;
  const auto face = state_->face_of(side);
  return face ? state_->march->borders.take_updates(*face) : std::vector<BorderUpdate>();
}

template <class Real>
void SubdomainSolver<Real>::receive(std::size_t side, std::span<const BorderUpdate> updates) {
  const solver::DefaultFloatMode float_mode;
  if (const auto face = state_->face_of(side)) state_->march->borders.receive(*face, updates);
}

template <class Real>
bool SubdomainSolver<Real>::is_stuck() const {
  return state_->march->tiles.patience().is_lost();
}

template <class Real>
void SubdomainSolver<Real>::rescue(double from) {
  const solver::DefaultFloatMode float_mode;
  solver::SubdomainMarch<Real>& march = *state_->march;
  if (!march.rescue)
    march.rescue.emplace(march.tiles, march.instance, march.times, state_->options, march.tallies);
  march.borders.forget(march.rescue->forgets_from(static_cast<Real>(from)));
  march.backlog.start_again(march.rescue->run(static_cast<Real>(from)));
}

template <class Real>
void SubdomainSolver<Real>::end_march(bool verify) {
  const solver::DefaultFloatMode float_mode;
  State& state = *state_;
  const auto march = std::move(state.march);
  march->tiles.finish();
  const std::vector<solver::Index> kept_ghosts = march->borders.unmark_ghosts();
  if (verify && !march->instance.is_plain()) {
    state.worst = solver::worse_of(
        state.worst,
        solver::local_residual<Real>(march->instance, march->times, state.options, kept_ghosts));
  }
  state.visits += march->backlog.visits;
  state.first_visits += march->backlog.first_visits;
  if (!state.stats) {
    SolveStats& stats = state.stats.emplace();
    stats.threads = solver::working_threads(state.options.scheduling);
    march->tiles.describe(stats);
    if (state.options.count_work)
      stats.updates = solver::count_updates<Real>(march->instance, march->times, march->tallies,
                                                  state.options.scheduling);
  }
  if (state.sources) state.sources->merge(state.options.scheduling);
}

template <class Real>
SolveStats SubdomainSolver<Real>::stats() const {
  return state_->stats.value_or(SolveStats());
}

template <class Real>
std::uint64_t SubdomainSolver<Real>::tile_visits() const {
  return state_->visits;
}

template <class Real>
std::uint64_t SubdomainSolver<Real>::tiles_reached() const {
  return state_->first_visits;
}

template <class Real>
Residual SubdomainSolver<Real>::residual() const {
  if (state_->options.factored || !state_->instance.is_plain()) return state_->worst;
  const solver::DefaultFloatMode float_mode;
  return solver::local_residual<Real>(state_->instance, state_->times, state_->options);
}

template <class Real>
std::vector<double> SubdomainSolver<Real>::times_at(std::span<const Position> receivers) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(state_->problem, std::span<const Real>(state_->times),
                                state_->subdomain);
  return solver::times_at(field, state_->ranks, receivers);
}

template <class Real>
std::vector<double> SubdomainSolver<Real>::snap_distances(std::span<const Position> positions) {
  const solver::DefaultFloatMode float_mode;
  return solver::snap_distances(state_->instance.grid, state_->ranks, state_->problem, positions);
}

template class SubdomainSolver<float>;
template class SubdomainSolver<double>;

}  // namespace amarch
