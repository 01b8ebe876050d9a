#include "tiles/tile_march.hpp"

#include <algorithm>
#include <utility>

#include "tiles/tile_shape.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

template <class Real>
TileMarch<Real>::TileMarch(const Instance<Real>& instance, std::span<Real> times,
                           const SolveOptions& options, std::span<Tally> tallies,
                           Progress& progress)
    : instance_(instance),
      target_(find_target<Real>(options.simd)),
      tiling_(instance.storage,
              options.tile.empty()
                  ? default_shape(instance, target_.lanes, options.scheduling.threads)
                  : checked_shape(instance.storage, options.tile)),
      states_(static_cast<std::size_t>(tiling_.size())),
      field_{instance, tiling_, times.data(), states_},
      options_(options.scheduling),
      tallies_(tallies),
      progress_(progress),
      visitors_(options_.threads) {
  // A tile is already microseconds of work, and a front has few of them to share.
  if (options_.chunk_size == 0) options_.chunk_size = 1;

  std::vector<std::pair<Index, std::size_t>> order;
  order.reserve(instance.seeds.size());
  for (const Seed<Real>& seed : instance.seeds)
    order.emplace_back(tiling_.id_at(instance.storage.site(seed.index).at), order.size());
  std::sort(order.begin(), order.end());
  for (const auto& [tile, position] : order) {
    seed_tiles_.push_back(tile);
    seeds_.push_back(instance.seeds[position]);
  }

  // Page faults are shared out evenly now, instead of stalling the few first visits. One write is
  // enough for a huge page, and small ones are cheap to meet later.
  for_each_range(instance.storage.size(), options_, [&](Index first, Index end, unsigned) {
    times[first] = times[(first + end) / 2] = infinity<Real>;
  });
}

template <class Real>
std::span<const Seed<Real>> TileMarch<Real>::seeds_in(Index tile) const {
  const auto [first, end] = std::equal_range(seed_tiles_.begin(), seed_tiles_.end(), tile);
  return {seeds_.begin() + (first - seed_tiles_.begin()), static_cast<std::size_t>(end - first)};
}

template <class Real>
std::vector<Work<Index>> TileMarch<Real>::wake_seeds() {
  std::vector<Work<Index>> work;
  for (std::size_t seed = 0; seed < seeds_.size(); ++seed) {
    const Real time = seeds_[seed].time;
    if (time <= instance_.max_time && state(seed_tiles_[seed]).wake(time, 0))
      work.push_back({seed_tiles_[seed], time});
  }
  return work;
}

template <class Real>
RunReport TileMarch<Real>::run(std::vector<Work<Index>> work, Pacer* pacer) {
  const auto body = [&](Index id, double priority, Worker<Index>& worker) {
    visit(id, priority, worker, pacer);
  };
  return for_each(std::move(work), body, options_);
}

/// What a worker does with an entry from the scheduler. The scheduler cannot withdraw an entry, so
/// a tile may be queued many times; only the entry whose priority is the time that last woke it
/// counts.
///
/// No wake-up is lost. Whoever lowers a tile's waking time pushes it, unless the tile is held, and
/// then its holder does so on release. A tile that steps aside leaves a note with the neighbour
/// that it waits for, whose holder pushes it again.
template <class Real>
void TileMarch<Real>::visit(Index id, double priority, Worker<Index>& worker, Pacer* pacer) {
  if (state(id).due() != priority) return;
  if (pacer != nullptr && !pacer->admits({id, priority}, worker.index())) return;
  const Tile tile = tiling_.tile(id);
  if (steps_aside(tile, priority)) return;
  // Another worker may have taken or woken the tile since the first test.
  const auto woken_faces = state(id).claim(priority);
  if (!woken_faces) return;

  auto& visitor = visitors_[worker.index()];
  if (!visitor) {
    visitor = std::make_unique<TileVisitor<Real>>(
        field_, target_, tallies_.empty() ? nullptr : &tallies_[worker.index()]);
  }
  const bool first = !state(id).stored;
  if (first) progress_.reach(tile.extent[0] * tile.extent[1] * tile.extent[2]);
  const FaceTimes fallen = visitor->visit(tile, *woken_faces, priority, seeds_in(id));
  if (pacer != nullptr) pacer->visited(tile, priority, first, fallen, worker.index());
  wake_neighbours(tile, fallen, worker);
  release(tile, worker);
}

/// A neighbour with earlier work would only wake this tile again, so the tile waits for it.
template <class Real>
bool TileMarch<Real>::steps_aside(const Tile& tile, double priority) {
  for (std::size_t face = 0; face < face_count; ++face) {
    const auto neighbour = tiling_.neighbour(tile, face);
    if (neighbour && state(*neighbour).holds_up(opposite(face), priority)) return true;
  }
  return false;
}

template <class Real>
void TileMarch<Real>::wake_neighbours(const Tile& tile, const FaceTimes& fallen,
                                      Worker<Index>& worker) {
  for (std::size_t face = 0; face < face_count; ++face) {
    if (fallen[face] == infinity<double>) continue;
    const auto neighbour = tiling_.neighbour(tile, face);
    if (neighbour && state(*neighbour).wake(fallen[face], 1U << opposite(face)))
      worker.push(*neighbour, fallen[face]);
  }
}

/// Pushes the tile again if it was woken during the visit, and the neighbours that waited for it.
template <class Real>
void TileMarch<Real>::release(const Tile& tile, Worker<Index>& worker) {
  const unsigned waiting = state(tile.id).release();
  const auto push_if_due = [&](Index other) {
    const double time = state(other).due();
    if (time < infinity<double>) worker.push(other, time);
  };
  push_if_due(tile.id);
  for (std::size_t face = 0; face < face_count; ++face) {
    if (!contains(waiting, face)) continue;
    if (const auto neighbour = tiling_.neighbour(tile, face)) push_if_due(*neighbour);
  }
}

template <class Real>
void TileMarch<Real>::finish() {
  if (std::ranges::all_of(states_, &TileState::stored)) return;
  for_each_range(instance_.storage.size(), options_,
                 [&](Index first, Index end, unsigned /*worker*/) {
                   instance_.storage.for_each_own_row(
                       first, end, [&](Index from, Index to) { fill_unreached(from, to); });
                 });
}

/// Within one row. Runs of tiles are joined, so that a mostly empty grid costs one plain pass.
template <class Real>
void TileMarch<Real>::fill_unreached(Index first, Index end) {
  const Storage& storage = instance_.storage;
  const IndexedNode site = storage.site(first);
  const Index width = tiling_.shape()[2];
  Index tile = tiling_.id_at(site.at);
  Index tile_end = first + width - (site.at[2] - storage.owned.first[2]) % width;
  for (; first < end; first = tile_end, tile_end += width, ++tile) {
    if (state(tile).stored) continue;
    for (; tile_end < end && !state(tile + 1).stored; ++tile) tile_end += width;
    const Index last = std::min(tile_end, end);
    if (!instance_.speeds.all_valid(first, last)) instance_.speeds.reject(storage);
    std::fill(field_.times + first, field_.times + last, infinity<Real>);
  }
}

template class TileMarch<float>;
template class TileMarch<double>;

}  // namespace amarch::solver
