// Asynchronous marching with a tile as the work item.
//
// A tile's priority is the earliest time that woke it. A visit takes the tile to its fixed point
// and wakes the neighbours that this could improve. A tile steps aside while a neighbour has
// earlier work, which would only wake it again; the earliest tile never does, so some tile can
// always run.
//
// The output is never filled beforehand: a tile's first visit writes it and checks its speeds, and
// a last pass does both for tiles that nothing reached.
#include "tiles/solve_tiles.hpp"

#include <amarch/scheduler.hpp>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "blocks.hpp"
#include "tiles/tile_shape.hpp"
#include "tiles/visitor.hpp"

namespace amarch::solver {
namespace {

template <class Real>
class SeedsByTile {
 public:
  SeedsByTile(const Instance<Real>& instance, const Tiling& tiling) {
    std::vector<std::pair<Index, std::size_t>> order;
    order.reserve(instance.seeds.size());
    for (const Seed<Real>& seed : instance.seeds) {
      order.emplace_back(tiling.id_at(instance.grid.site(seed.index).at), order.size());
    }
    std::sort(order.begin(), order.end());
    for (const auto& [tile, position] : order) {
      tiles_.push_back(tile);
      seeds_.push_back(instance.seeds[position]);
    }
  }

  [[nodiscard]] std::span<const Seed<Real>> in(Index tile) const {
    const auto [first, end] = std::equal_range(tiles_.begin(), tiles_.end(), tile);
    return {seeds_.begin() + (first - tiles_.begin()), static_cast<std::size_t>(end - first)};
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t seed = 0; seed < seeds_.size(); ++seed) visit(tiles_[seed], seeds_[seed]);
  }

 private:
  std::vector<Index> tiles_;
  std::vector<Seed<Real>> seeds_;
};

template <class Real>
RunReport march(const TiledField<Real>& field, const VectorTarget<Real>& target,
                SchedulerOptions options, std::span<Tally> tallies, Progress& progress) {
  const auto state = [&](Index tile) -> TileState& {
    return field.states[static_cast<std::size_t>(tile)];
  };
  const SeedsByTile<Real> seeds(field.instance, field.tiling);
  std::vector<Work<Index>> initial;
  seeds.for_each([&](Index tile, const Seed<Real>& seed) {
    if (seed.time <= field.instance.max_time && state(tile).wake(seed.time, 0)) {
      initial.push_back({tile, seed.time});
    }
  });

  std::vector<std::unique_ptr<TileVisitor<Real>>> visitors(options.threads);
  const auto visit = [&](Index id, double priority, Worker<Index>& worker) {
    if (state(id).due() != priority) return;
    const Tile tile = field.tiling.tile(id);
    for (std::size_t face = 0; face < face_count; ++face) {
      const auto neighbour = field.tiling.neighbour(tile, face);
      if (neighbour && state(*neighbour).holds_up(opposite(face), priority)) return;
    }
    const auto woken_faces = state(id).claim(priority);
    if (!woken_faces) return;
    auto& visitor = visitors[worker.index()];
    if (!visitor) {
      visitor = std::make_unique<TileVisitor<Real>>(
          field, target, tallies.empty() ? nullptr : &tallies[worker.index()]);
    }
    if (!state(id).stored) progress.reach(tile.extent[0] * tile.extent[1] * tile.extent[2]);
    const FaceTimes fallen = visitor->visit(tile, *woken_faces, priority, seeds.in(id));
    for (std::size_t face = 0; face < face_count; ++face) {
      if (fallen[face] == infinity<double>) continue;
      const auto neighbour = field.tiling.neighbour(tile, face);
      if (neighbour && state(*neighbour).wake(fallen[face], 1U << opposite(face))) {
        worker.push(*neighbour, fallen[face]);
      }
    }
    const unsigned waiting = state(id).release();
    const auto push_if_due = [&](Index other) {
      const double time = state(other).due();
      if (time < infinity<double>) worker.push(other, time);
    };
    push_if_due(id);
    for (std::size_t face = 0; face < face_count; ++face) {
      if (contains(waiting, face)) push_if_due(*field.tiling.neighbour(tile, face));
    }
  };

  // A tile is already microseconds of work, and a front has few of them to share.
  if (options.chunk_size == 0) options.chunk_size = 1;
  return for_each(std::move(initial), visit, options);
}

/// In memory order, with runs of tiles joined, so that a mostly empty grid costs one plain pass.
template <class Real>
void finish_unreached(const TiledField<Real>& field, const SchedulerOptions& options) {
  const auto stored = [](const TileState& state) { return state.stored; };
  if (std::all_of(field.states.begin(), field.states.end(), stored)) return;
  const Grid& grid = field.instance.grid;
  const Index width = field.tiling.shape()[2];
  for_each_block(grid.size(), options, [&](Index next, Index block_end, unsigned /*worker*/) {
    while (next < block_end) {
      const Site site = grid.site(next);
      const Index row = next - site.at[2];
      const Index row_end = std::min(row + grid.extent[2], block_end);
      auto tile = static_cast<std::size_t>(field.tiling.id_at(site.at));
      const bool reached = field.states[tile].stored;
      Index end = row + (site.at[2] / width + 1) * width;
      while (end < row_end && field.states[++tile].stored == reached) end += width;
      end = std::min(end, row_end);
      if (!reached) {
        if (!field.instance.speeds.all_valid(next, end)) field.instance.speeds.reject(grid);
        std::fill(field.times + next, field.times + end, infinity<Real>);
      }
      next = end;
    }
  });
}

}  // namespace

template <class Real>
SolveStats solve_tiles(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress) {
  const VectorTarget<Real>& target = find_target<Real>(options.simd);
  const Tiling tiling(instance.grid,
                      options.tile.empty()
                          ? default_shape(instance, target.lanes, options.scheduling.threads)
                          : checked_shape(instance.grid, options.tile));
  std::vector<TileState> states(static_cast<std::size_t>(tiling.size()));
  const TiledField<Real> field{instance, tiling, times.data(), states};

  // Page faults are shared out evenly now, instead of stalling the few first visits. One write is
  // enough for a huge page, and small ones are cheap to meet later.
  for_each_block(instance.grid.size(), options.scheduling, [&](Index first, Index end, unsigned) {
    times[first] = times[(first + end) / 2] = infinity<Real>;
  });

  SolveStats stats;
  stats.simd = target.name;
  stats.scheduling = march(field, target, options.scheduling, tallies, progress);
  finish_unreached(field, options.scheduling);
  return stats;
}

template SolveStats solve_tiles(const Instance<float>&, std::span<float>, const SolveOptions&,
                                std::span<Tally>, Progress&);
template SolveStats solve_tiles(const Instance<double>&, std::span<double>, const SolveOptions&,
                                std::span<Tally>, Progress&);

}  // namespace amarch::solver
