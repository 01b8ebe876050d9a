#include <amarch/internal/subdomain_solver.hpp>

#include <cmath>
#include <optional>
#include <utility>

#include "arrivals/receivers.hpp"
#include "operators/residual.hpp"
#include "subdomain/backlog.hpp"
#include "support/float_mode.hpp"
#include "work/options.hpp"
#include "work/update_counts.hpp"

namespace amarch {

template <class Real>
struct SubdomainSolver<Real>::State {
  using Index = solver::Index;
  static constexpr Real never = solver::infinity<Real>;

  State(const Problem& whole, Subdomain part, std::span<Real> output, const SolveOptions& given)
      : problem(whole),
        subdomain(std::move(part)),
        instance(whole, output.size(), {}, solver::threads_for_passes(given, std::ssize(output)),
                 subdomain),
        options(solver::resolved(given, storage)),
        times(output),
        tallies(options.count_work ? options.scheduling.threads : 0),
        progress(options.progress, storage.owned.size()),
        march(instance, times, options, tallies, progress),
        backlog(march, options.scheduling.threads) {
    for (std::size_t face = 0; face < solver::face_count; ++face) {
      if (storage.room(border(face).first, face) == 0) continue;
      const std::size_t axis = solver::axis_of_face(face);
      const Index ghosts = border(face).first[axis] + solver::outward(face);
      const Box layer = Box{{}, storage.extent}.layer(axis, ghosts);
      layer.for_each([&](const Node& at) { time(at) = never; });
      sent_times[face].assign(static_cast<std::size_t>(border(face).size()), never);
    }
  }

  /// The subdomain's own nodes on a face, in the grid's axes as all boxes and faces here.
  [[nodiscard]] Box border(std::size_t face) const {
    const std::size_t axis = solver::axis_of_face(face);
    const Box& owned = storage.owned;
    return owned.layer(axis, solver::is_high(face) ? owned.end(axis) - 1 : owned.first[axis]);
  }

  [[nodiscard]] Real& time(const Node& at) const {
    return times[static_cast<std::size_t>(storage.site(at).index)];
  }

  /// Nothing on an axis of one node.
  [[nodiscard]] std::optional<std::size_t> face_of(std::size_t side) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      if (std::cmp_equal(storage.callers_axis[axis], side / 2)) return 2 * axis + side % 2;
    return std::nullopt;
  }

  std::vector<BorderUpdate> collect_updates(std::size_t face) {
    std::vector<BorderUpdate> updates;
    const Box layer = border(face);
    const std::size_t axis = solver::axis_of_face(face);
    const std::size_t u = (axis + 1) % 3;
    const std::size_t v = (axis + 2) % 3;
    const Index across = storage.step_across(face);
    for (const Index id : std::exchange(backlog.border_tiles[face], {})) {
      const solver::Tile tile = march.tiling().tile(id);
      layer.overlap({tile.origin, tile.extent}).for_each([&](const Node& at) {
        Real& known = sent_times[face][static_cast<std::size_t>(layer.index(at))];
        // There is no use in sending a time that is later than the node across the border.
        const Real* const own = &time(at);
        if (!(*own < known && *own < own[across])) return;
        known = *own;
        updates.push_back({{static_cast<std::int32_t>(at[u] - layer.first[u]),
                            static_cast<std::int32_t>(at[v] - layer.first[v])},
                           known});
      });
    }
    return updates;
  }

  void lower_ghosts(std::size_t face, std::span<const BorderUpdate> updates) {
    const Node corner = border(face).first;
    const std::size_t axis = solver::axis_of_face(face);
    // Updates arrive grouped by tile, so the last tile is remembered: finding a node's tile takes
    // three divisions.
    solver::Tile tile = {0, {}, {}};
    std::vector<Index> woken;
    for (const BorderUpdate& update : updates) {
      Node at = corner;
      at[(axis + 1) % 3] += update.at[0];
      at[(axis + 2) % 3] += update.at[1];
      Real* const own = &time(at);
      Real& ghost = own[storage.step_across(face)];
      if (!(update.time < ghost)) continue;
      ghost = static_cast<Real>(update.time);
      if (!Box{tile.origin, tile.extent}.contains(at))
        tile = march.tiling().tile(march.tiling().id_at(at));
      if (march.states().is_stored(tile.id) && *own <= ghost) continue;
      const solver::AxisSet across = 1U << axis;
      march.states().wake(tile.id, {update.time, solver::is_high(face) ? across : 0, across});
      woken.push_back(tile.id);
    }
    for (const Index id : woken) backlog.offer(id);
  }

  const Problem& problem;
  const Subdomain subdomain;
  const solver::Instance<Real> instance;
  const solver::Storage& storage = instance.storage;
  const SolveOptions options;
  const std::span<Real> times;
  std::vector<solver::Tally> tallies;
  solver::Progress progress;
  solver::TileMarch<Real> march;
  solver::Backlog<Real> backlog;
  /// For each face with a neighbour, the times that it has been sent.
  std::array<std::vector<Real>, solver::face_count> sent_times;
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
double SubdomainSolver<Real>::earliest() {
  return state_->backlog.earliest();
}

template <class Real>
double SubdomainSolver<Real>::tile_crossing() const {
  return state_->backlog.crossing;
}

template <class Real>
void SubdomainSolver<Real>::advance(double horizon) {
  const solver::DefaultFloatMode float_mode;
  state_->backlog.run_some(horizon);
}

template <class Real>
std::vector<BorderUpdate> SubdomainSolver<Real>::take_updates(std::size_t side) {
  const solver::DefaultFloatMode float_mode;
  const auto face = state_->face_of(side);
  return face ? state_->collect_updates(*face) : std::vector<BorderUpdate>();
}

template <class Real>
void SubdomainSolver<Real>::receive(std::size_t side, std::span<const BorderUpdate> updates) {
  const solver::DefaultFloatMode float_mode;
  if (const auto face = state_->face_of(side)) state_->lower_ghosts(*face, updates);
}

template <class Real>
SolveStats SubdomainSolver<Real>::finish() {
  const solver::DefaultFloatMode float_mode;
  State& state = *state_;
  state.march.finish();
  SolveStats stats;
  stats.threads = solver::working_threads(state.options.scheduling);
  stats.simd = state.march.simd();
  if (state.options.count_work)
    stats.updates = solver::count_updates<Real>(state.instance, state.times, state.tallies,
                                                state.options.scheduling);
  return stats;
}

template <class Real>
std::uint64_t SubdomainSolver<Real>::tile_visits() const {
  return state_->backlog.visits;
}

template <class Real>
std::uint64_t SubdomainSolver<Real>::tiles_reached() const {
  return state_->backlog.first_visits;
}

template <class Real>
Residual SubdomainSolver<Real>::residual() const {
  const solver::DefaultFloatMode float_mode;
  return solver::local_residual<Real>(state_->instance, state_->times, state_->options);
}

template <class Real>
std::vector<double> SubdomainSolver<Real>::times_at(std::span<const Position> receivers) const {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(state_->problem, std::span<const Real>(state_->times),
                                state_->subdomain);
  return solver::times_at(field, receivers);
}

template <class Real>
std::vector<double> SubdomainSolver<Real>::snap_distances(
    std::span<const Position> positions) const {
  const solver::DefaultFloatMode float_mode;
  return solver::snap_distances(state_->instance.grid, state_->problem, positions);
}

template class SubdomainSolver<float>;
template class SubdomainSolver<double>;

}  // namespace amarch
