#include <amarch/internal/block_solver.hpp>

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
struct BlockSolver<Real>::State {
  using Index = solver::Index;
  static constexpr Real never = solver::infinity<Real>;

  State(const Problem& whole, Block part, std::span<Real> output, const SolveOptions& given)
      : problem(whole),
        block(std::move(part)),
        instance(whole, output.size(), 1, block),
        options(solver::resolved(given, grid)),
        times(output),
        tallies(options.count_work ? options.scheduling.threads : 0),
        progress(options.progress, grid.owned.size()),
        march(instance, times, options, tallies, progress),
        backlog(march, options.scheduling.threads) {
    for (std::size_t face = 0; face < solver::face_count; ++face) {
      const std::size_t axis = solver::axis_of_face(face);
      const Index ghosts = border(face).first[axis] + outward(face);
      if (ghosts < 0 || ghosts == grid.extent[axis]) continue;
      const Box layer = Box{{}, grid.extent}.layer(axis, ghosts);
      layer.for_each([&](const Node& at) { time(at) = never; });
      told[face].assign(static_cast<std::size_t>(border(face).size()), never);
    }
  }

  static Index outward(std::size_t face) { return solver::is_high(face) ? 1 : -1; }

  /// The block's own nodes on a face, in the grid's axes as all boxes and faces here.
  [[nodiscard]] Box border(std::size_t face) const {
    const std::size_t axis = solver::axis_of_face(face);
    const Box& owned = grid.owned;
    return owned.layer(axis, solver::is_high(face) ? owned.end(axis) - 1 : owned.first[axis]);
  }

  [[nodiscard]] Real& time(const Node& at) const {
    return times[static_cast<std::size_t>(grid.site(at).index)];
  }

  /// Nothing on an axis of one node.
  [[nodiscard]] std::optional<std::size_t> face_of(std::size_t side) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      if (std::cmp_equal(grid.callers_axis[axis], side / 2)) return 2 * axis + side % 2;
    return std::nullopt;
  }

  std::vector<Fall> collect_falls(std::size_t face) {
    std::vector<Fall> falls;
    const Box layer = border(face);
    const std::size_t axis = solver::axis_of_face(face);
    const std::size_t u = (axis + 1) % 3;
    const std::size_t v = (axis + 2) % 3;
    const Index across = outward(face) * grid.stride[axis];
    for (const Index id : std::exchange(backlog.fallen_tiles[face], {})) {
      const solver::Tile tile = march.tiling().tile(id);
      layer.overlap({tile.origin, tile.extent}).for_each([&](const Node& at) {
        Real& known = told[face][static_cast<std::size_t>(layer.index(at))];
        // A node cannot improve an earlier one.
        const Real* const own = &time(at);
        if (!(*own < known && *own < own[across])) return;
        known = *own;
        falls.push_back({{static_cast<std::int32_t>(at[u] - layer.first[u]),
                          static_cast<std::int32_t>(at[v] - layer.first[v])},
                         known});
      });
    }
    return falls;
  }

  void lower_ghosts(std::size_t face, std::span<const Fall> falls) {
    const Node corner = border(face).first;
    const std::size_t axis = solver::axis_of_face(face);
    // Falls come a tile at a time, and finding a node's tile takes three divisions.
    solver::Tile tile = {0, {}, {}};
    for (const Fall& fall : falls) {
      Node at = corner;
      at[(axis + 1) % 3] += fall.at[0];
      at[(axis + 2) % 3] += fall.at[1];
      Real* const own = &time(at);
      Real& ghost = own[outward(face) * grid.stride[axis]];
      if (!(fall.time < ghost)) continue;
      ghost = static_cast<Real>(fall.time);
      if (!Box{tile.origin, tile.extent}.contains(at))
        tile = march.tiling().tile(march.tiling().id_at(at));
      solver::TileState& state = march.state(tile.id);
      if (state.stored && *own <= ghost) continue;
      if (state.wake(fall.time, 1U << face)) backlog.add({tile.id, fall.time});
    }
  }

  const Problem& problem;
  const Block block;
  const solver::Instance<Real> instance;
  const solver::Grid& grid = instance.grid;
  const SolveOptions options;
  const std::span<Real> times;
  std::vector<solver::Tally> tallies;
  solver::Progress progress;
  solver::TileMarch<Real> march;
  solver::Backlog<Real> backlog;
  /// For each face with a neighbour, the times that it has been sent.
  std::array<std::vector<Real>, solver::face_count> told;
};

template <class Real>
BlockSolver<Real>::BlockSolver(const Problem& problem, const Block& block, std::span<Real> times,
                               const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  state_ = std::make_unique<State>(problem, block, times, options);
}

template <class Real>
BlockSolver<Real>::~BlockSolver() = default;

template <class Real>
bool BlockSolver<Real>::meets_contour() const {
  return state_->instance.meets_contour;
}

template <class Real>
double BlockSolver<Real>::earliest() {
  return state_->backlog.earliest();
}

template <class Real>
double BlockSolver<Real>::tile_crossing() const {
  return state_->backlog.crossing;
}

template <class Real>
void BlockSolver<Real>::advance(double horizon) {
  const solver::DefaultFloatMode float_mode;
  state_->backlog.run_some(horizon);
}

template <class Real>
std::vector<Fall> BlockSolver<Real>::take_falls(std::size_t side) {
  const solver::DefaultFloatMode float_mode;
  const auto face = state_->face_of(side);
  return face ? state_->collect_falls(*face) : std::vector<Fall>();
}

template <class Real>
void BlockSolver<Real>::receive(std::size_t side, std::span<const Fall> falls) {
  const solver::DefaultFloatMode float_mode;
  if (const auto face = state_->face_of(side)) state_->lower_ghosts(*face, falls);
}

template <class Real>
SolveStats BlockSolver<Real>::finish() {
  const solver::DefaultFloatMode float_mode;
  State& state = *state_;
  state.march.finish();
  SolveStats stats;
  stats.threads = state.options.scheduling.threads;
  stats.simd = state.march.simd();
  if (state.options.count_work)
    stats.updates = solver::count_updates<Real>(state.instance, state.times, state.tallies);
  return stats;
}

template <class Real>
std::uint64_t BlockSolver<Real>::tile_visits() const {
  return state_->backlog.visits;
}

template <class Real>
std::uint64_t BlockSolver<Real>::tiles_reached() const {
  return state_->backlog.first_visits;
}

template <class Real>
Residual BlockSolver<Real>::residual() const {
  const solver::DefaultFloatMode float_mode;
  return solver::local_residual<Real>(state_->instance, state_->times, state_->options);
}

template <class Real>
std::vector<double> BlockSolver<Real>::times_at(std::span<const Position> receivers) const {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(state_->problem, std::span<const Real>(state_->times),
                                state_->block);
  return solver::times_at(field, receivers);
}

template <class Real>
std::vector<double> BlockSolver<Real>::snap_distances(std::span<const Position> positions) const {
  const solver::DefaultFloatMode float_mode;
  return solver::snap_distances(state_->instance.lattice, state_->problem, positions);
}

template class BlockSolver<float>;
template class BlockSolver<double>;

}  // namespace amarch
