#include "tiles/tile_march.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <ranges>
#include <utility>

#include "tiles/plant_zeros.hpp"
#include "work/ranges.hpp"
#include "work/targets.hpp"

namespace amarch::solver {

template <class Real>
TileMarch<Real>::TileMarch(const Instance<Real>& instance, std::span<Real> times,
                           const SolveOptions& options, std::span<Tally> tallies,
                           Progress& progress)
    : instance_(instance),
      times_(times.data()),
      target_(find_target<Real>(options.simd)),
      plan_(plan_march(instance, options, target_.lanes)),
      tiling_(instance.storage, plan_.tile_shape),
      states_(tiling_),
      patience_(instance.is_plain() ? 0 : tiling_.size()),
      tallies_(tallies),
      progress_(progress),
      workers_(plan_.scheduling.threads) {
  const bool volume = instance.storage.is_volume();
  if (plan_.is_diagonal) {
    diagonal_layout_.emplace(tiling_.shape(), target_.lanes, volume);
  } else {
    lane_layout_.emplace(tiling_.shape(), target_.lanes, volume, instance.is_plain() ? 1 : 2);
  }
  sort_seeds_by_tile();
  fault_in<Real>(times, plan_.scheduling);
}

template <class Real>
void TileMarch<Real>::sort_seeds_by_tile() {
  first_seeds_.resize(static_cast<std::size_t>(tiling_.size()) + 1);
  for (const Seed<Real>& seed : instance_.seeds) ++first_seeds_.data()[tile_of(seed)];
  std::partial_sum(first_seeds_.begin(), first_seeds_.end(), first_seeds_.begin());
  seeds_.resize(instance_.seeds.size());
  for (const Seed<Real>& seed : instance_.seeds)
    seeds_[--first_seeds_.data()[tile_of(seed)]] = seed;
}

template <class Real>
std::span<const Seed<Real>> TileMarch<Real>::seeds_in(Index tile) const {
  const std::size_t* const first = first_seeds_.data() + tile;
  return std::span(seeds_).subspan(first[0], first[1] - first[0]);
}

template <class Real>
std::vector<Work<Index>> TileMarch<Real>::wake_seeds() {
  if (instance_.zeros.is_given())
    progress_.reach(plant_zeros(instance_, times_, tiling_, states_, plan_.scheduling));
  for (Index tile = 0; tile < tiling_.size(); ++tile) {
    if (seeds_in(tile).empty()) continue;
    states_.mark_seeded(tile);
    const Real earliest = std::ranges::min(seeds_in(tile), {}, &Seed<Real>::time).time;
    states_.wake(tile, {instance_.limited(earliest)});
  }
  return waiting_work();
}

template <class Real>
std::vector<Work<Index>> TileMarch<Real>::waiting_work() {
  std::vector<Work<Index>> work;
  for (Index tile = 0; tile < tiling_.size(); ++tile) {
    if (states_.woken_at(tile) == infinity<double>) continue;
    states_.unqueue(tile);
    states_.offer(tile, [&](Index id, double priority) { work.push_back({id, priority}); });
  }
  return work;
}

template <class Real>
RunReport TileMarch<Real>::run(const std::vector<Work<Index>>& work, WorkFilter<Real>* filter) {
  return runtime::for_each_group(
      work, group_size(), [&](Worker& worker) { visit_group(worker, filter); }, plan_.scheduling);
}

template <class Real>
void TileMarch<Real>::visit_group(Worker& worker, WorkFilter<Real>* filter) {
  const std::size_t lanes = group_size();
  const auto push = [&](Index tile, double priority) { worker.push(tile, priority); };
  std::array<Visit<Real>, most_lanes> visits;
  std::array<FaceSet, most_lanes> neighbours;
  std::array<double, most_lanes> priorities;
  std::size_t count = 0;
  while (count < lanes) {
    const auto work = worker.take();
    if (!work) break;
    if (filter != nullptr && !filter->admits(*work, worker.index())) continue;
    if (patience_.is_lost()) continue;
    const auto claim = states_.claim(*work, push);
    if (!claim) {
      worker.count_stale();
      continue;
    }
    visits[count] = visit_for(work->item, *claim);
    neighbours[count] = claim->neighbours;
    priorities[count++] = work->priority;
  }
  if (count == 0) return;
  ++workers_[worker.index()].groups;
  workers_[worker.index()].tiles += static_cast<Index>(count);

  std::array<Index, most_lanes> upcoming;
  const bool prefetches = !plan_.is_diagonal && instance_.storage.size() > cached_nodes;
  const std::size_t known =
      prefetches ? foresee(worker, {visits.data(), count}, neighbours, upcoming) : 0;
  kernel_of(worker.index()).visit({visits.data(), count}, {upcoming.data(), known});

  for (std::size_t lane = 0; lane < count; ++lane) {
    Visit<Real>& visit = visits[lane];
    if (!instance_.is_plain()) {
      patience_.count_visit(visit.tile.id);
    } else if (instance_.storage.periodic != 0 && !plan_.is_diagonal) {
      add_falls_at_far_edges(visit);
    }
    if (!visit.stored) progress_.reach(Box{{}, visit.tile.extent}.size());
    if (filter != nullptr) filter->visited(visit, priorities[lane], worker.index());
    pass_on(visit, neighbours[lane]);
  }
  // Last, so that no tile is queued before all of the group have woken it.
  for (std::size_t lane = 0; lane < count; ++lane) states_.offer_around(visits[lane].tile.id, push);
}

/// Writes the first nodes of the tiles that the worker is likely to visit next, and returns how
/// many.
template <class Real>
std::size_t TileMarch<Real>::foresee(Worker& worker, std::span<const Visit<Real>> group,
                                     std::span<const FaceSet> neighbours,
                                     std::span<Index> nodes) const {
  const auto lanes = static_cast<std::size_t>(target_.lanes);
  std::size_t known = 0;
  const auto expect = [&](Index tile) {
    nodes[known++] = instance_.storage.site(tiling_.tile(tile).origin).index;
  };
  if (group.size() == lanes) worker.look_ahead();
  for (std::optional<Index> id; known < lanes && (id = worker.upcoming(known));) expect(*id);
  if (known != 0) return known;
  // A worker that has nothing else will go on with the tiles that these wake.
  for (std::size_t lane = 0; lane < group.size(); ++lane) {
    const Visit<Real>& visit = group[lane];
    for_each_face(visit.stored ? 0 : neighbours[lane] & ~visit.stored_halos, [&](std::size_t face) {
      const bool is_ahead = is_high(face) != contains(visit.flipped, axis_of_face(face));
      if (is_ahead && known < nodes.size()) expect(tiling_.across(visit.tile.id, face));
    });
  }
  return known;
}

template <class Real>
Visit<Real> TileMarch<Real>::visit_for(Index id, const Claim& claim) const {
  constexpr Real never = infinity<Real>;
  const Tile tile = tiling_.tile(id);
  // Ghosts change only between runs, so they may always be read.
  return {tile,
          claim.flipped,
          claim.stored,
          claim.stored_neighbours | tiling_.ghost_faces(tile),
          claim.seeded ? seeds_in(id) : std::span<const Seed<Real>>(),
          {never, never, never, never, never, never},
          {never, never, never}};
}

template <class Real>
TileKernel<Real>& TileMarch<Real>::kernel_of(unsigned worker) {
  auto& kernel = workers_[worker].kernel;
  if (!kernel) {
    Tally* const tally = tallies_.empty() ? nullptr : &tallies_[worker];
    const KernelSetup<Real> setup = {instance_, lane_layout_ ? &*lane_layout_ : nullptr, times_,
                                     tally, target_.number};
    kernel = diagonal_layout_       ? make_diagonal_kernel(setup, *diagonal_layout_)
             : instance_.is_plain() ? make_plain_kernel(setup)
                                    : make_accurate_kernel(setup);
  }
  return *kernel;
}

/// Whether a node beyond the face is open, and has its earlier neighbour on that axis in this tile.
/// The plain kernel sees neither the halo's speeds nor the nodes behind it.
template <class Real>
bool TileMarch<Real>::can_lower(const Visit<Real>& visit, std::size_t face) const {
  const Storage& storage = instance_.storage;
  const Tile& tile = visit.tile;
  const std::size_t axis = axis_of_face(face);
  const Index3 corner = tile.corner_on(face);
  const Index across =
      storage.across(storage.site(corner), face).index - storage.site(corner).index;
  // The node behind the halo may be read only if it is in the neighbour too.
  const bool deep = tiling_.shape()[axis] > 1 && storage.room(corner, face) > 1;
  const Index behind = deep ? 2 * across : across;
  const std::size_t inner = axis == 2 ? 0 : 2;
  const std::size_t outer = 3 - axis - inner;
  const Real since = visit.news[face];
  for (Index row = 0; row < tile.extent[outer]; ++row) {
    Index node = storage.site(corner).index + row * storage.stride[outer];
    for (Index left = tile.extent[inner]; left > 0; --left, node += storage.stride[inner]) {
      const Real time = times_[node];
      if (time < std::min(times_[node + across], times_[node + behind]) && time >= since &&
          !instance_.speeds.is_obstacle(node + across))
        return true;
    }
  }
  return false;
}

/// The plain kernel watches the faces of a whole tile, and so misses those of one that the edge
/// cuts short. This cannot tell what fell in this visit, so it may wake the first tile of the axis
/// for nothing.
template <class Real>
void TileMarch<Real>::add_falls_at_far_edges(Visit<Real>& visit) const {
  const Storage& storage = instance_.storage;
  const Tile& tile = visit.tile;
  for_each_face(wrapping_faces(storage, tile), [&](std::size_t face) {
    const std::size_t axis = axis_of_face(face);
    if (!is_high(face) || tile.extent[axis] == tiling_.shape()[axis]) return;
    const bool has_halo = contains(visit.stored_halos, face);
    Real earliest = infinity<Real>;
    Box{tile.origin, tile.extent}
        .layer(axis, storage.extent[axis] - 1)
        .for_each([&](const Index3& at) {
          const IndexedNode node = storage.site(at);
          if (!has_halo || times_[node.index] < times_[storage.across(node, face).index])
            earliest = std::min(earliest, times_[node.index]);
        });
    visit.news[face] = earliest;
  });
}

/// Wakes the neighbours that have news, and releases the tile.
template <class Real>
void TileMarch<Real>::pass_on(const Visit<Real>& visit, FaceSet neighbours) {
  const Real limit = std::min(instance_.max_time, std::numeric_limits<Real>::max());
  FaceSet with_news = 0;
  for (std::size_t face = 0; face < face_count; ++face)
    with_news |= static_cast<FaceSet>(visit.news[face] <= limit) << face;
  for_each_face(with_news & neighbours, [&](std::size_t face) {
    if (instance_.is_plain() && contains(visit.stored_halos, face) && !can_lower(visit, face))
      return;
    const AxisSet axis = 1U << axis_of_face(face);
    const AxisSet flipped = is_high(face) ? visit.flipped & ~axis : visit.flipped | axis;
    states_.wake(tiling_.across(visit.tile.id, face), {visit.news[face], flipped, axis});
  });

  // Turning on one axis at a time takes fewer sweeps than turning on all that ask for it.
  const auto earliest = std::ranges::min_element(visit.overtaking);
  const AxisSet turned = *earliest <= limit ? 1U << (earliest - visit.overtaking.begin()) : 0;
  states_.release(visit.tile.id, {instance_.limited(*earliest), visit.flipped ^ turned, turned});
}

template <class Real>
void TileMarch<Real>::note_written(Index tile) {
  if (!patience_.was_visited(tile)) patience_.count_visit(tile);
  if (states_.is_stored(tile)) return;
  states_.mark_stored(tile);
  progress_.reach(Box{{}, tiling_.tile(tile).extent}.size());
}

template <class Real>
void TileMarch<Real>::describe(SolveStats& stats) const {
  const Storage& storage = instance_.storage;
  stats.simd = target_.name;
  stats.tile.assign(storage.shape.size(), 1);
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (const auto callers = storage.callers_axis[axis]; callers >= 0)
      stats.tile[static_cast<std::size_t>(callers)] = tiling_.shape()[axis];
  double lanes = 0;
  double tiles = 0;
  for (const WorkerState& worker : workers_) {
    lanes += static_cast<double>(worker.groups * target_.lanes);
    tiles += static_cast<double>(worker.tiles);
  }
  stats.lane_fill = lanes > 0 ? tiles / lanes : 0;
  if (diagonal_layout_)
    stats.lane_fill *= static_cast<double>(Box{{}, tiling_.shape()}.size()) /
                       static_cast<double>(diagonal_layout_->order.size());
}

template <class Real>
void TileMarch<Real>::finish(Real limit) {
  if (!instance_.is_plain()) {
    for (const Seed<Real>& seed : instance_.seeds)
      if (states_.is_stored(tile_of(seed))) times_[seed.index] = std::abs(times_[seed.index]);
  }
  fill_and_cut(limit);
}

template <class Real>
void TileMarch<Real>::fill_unreached() {
  fill_and_cut(infinity<Real>);
}

template <class Real>
void TileMarch<Real>::fill_and_cut(Real limit) {
  const auto is_stored = [&](Index tile) { return states_.is_stored(tile); };
  if (limit == infinity<Real> &&
      std::ranges::all_of(std::views::iota(Index{0}, tiling_.size()), is_stored))
    return;
  for_each_range(instance_.storage.size(), plan_.scheduling, [&](Index first, Index end) {
    instance_.storage.for_each_own_row(
        first, end, [&](Index from, Index to) { fill_and_cut(from, to, limit); });
  });
}

/// Within one row. Runs of tiles are joined, so that a mostly empty grid costs one plain pass.
template <class Real>
void TileMarch<Real>::fill_and_cut(Index first, Index end, Real limit) {
  const Storage& storage = instance_.storage;
  const IndexedNode site = storage.site(first);
  const Index width = tiling_.shape()[2];
  Index tile = tiling_.id_at(site.at);
  Index tile_end = first + width - (site.at[2] - storage.owned.first[2]) % width;
  for (; first < end; first = tile_end, tile_end += width, ++tile) {
    const bool is_stored = states_.is_stored(tile);
    for (; tile_end < end && states_.is_stored(tile + 1) == is_stored; ++tile) tile_end += width;
    const Index last = std::min(tile_end, end);
    if (!is_stored) {
      if (!instance_.speeds.all_valid(first, last)) instance_.speeds.reject(storage);
      std::fill(times_ + first, times_ + last, infinity<Real>);
    } else if (limit < infinity<Real>) {
      cut_after<Real>(limit, {times_ + first, times_ + last});
    }
  }
}

template class TileMarch<float>;
template class TileMarch<double>;

}  // namespace amarch::solver
