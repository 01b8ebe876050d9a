#include "tiles/march_plan.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "support/text.hpp"

namespace amarch::solver {
namespace {

constexpr Index most_tile_nodes = Index{1} << 18;

/// What some nodes, spread over the grid, say about the speeds.
struct Samples {
  template <class Real>
  explicit Samples(const Instance<Real>& instance)
      : count(std::min<Index>(256, instance.storage.size() / 128)) {
    constexpr Index reach = 3;
    const Storage& storage = instance.storage;
    std::vector<double> open;
    double position = 0;
    for (Index sample = 0; sample < count; ++sample) {
      // Multiples of the golden ratio spread evenly and match no period of the model.
      position += 0.6180339887498949;
      position -= position >= 1 ? 1 : 0;
      const IndexedNode site =
          storage.site(static_cast<Index>(position * static_cast<double>(storage.size() - 1)));
      const double here = instance.speeds.at(site.index);
      if (here > 0) open.push_back(here);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (storage.room(site.at, face_of(axis, true)) < reach) continue;
        const double there = instance.speeds.at(site.index + reach * storage.stride[axis]);
        jumps[axis] += std::max(here, there) > 1.2 * std::min(here, there) ? 1 : 0;
        walls += (here == 0) != (there == 0) ? 1 : 0;
      }
    }
    if (open.empty()) return;
    const auto upper_quartile = open.begin() + 3 * std::ssize(open) / 4;
    std::ranges::nth_element(open, upper_quartile);
    short_step = storage.unit / *upper_quartile;
  }

  Index count;
  /// For each axis, at how many the speed jumps within a few nodes; and in all, to or from 0.
  Index3 jumps = {};
  Index walls = 0;
  /// The step in the fast parts, where first arrivals mostly travel; 0 if that is not known.
  double short_step = 0;
};

/// The largest tile that suits a plane. Where the speed jumps every few dozen nodes, a front keeps
/// turning and coming back, and each return costs a sweep over a whole tile. Along layers it runs
/// straight, so there a tile need only be thin across them. In a corridor it is thinner still, so
/// that several can run side by side.
Index3 largest_in_plane(const Samples& samples) {
  const Index3& jumps = samples.jumps;
  if (jumps[0] + jumps[2] <= samples.count / 12) return {16, 1, 64};
  const Index thin = 2 * samples.walls > jumps[0] + jumps[2] ? 4 : 8;
  if (8 * jumps[2] < jumps[0]) return {thin, 1, 64};
  return 8 * jumps[0] < jumps[2] ? Index3{64, 1, thin} : Index3{16, 1, 16};
}

struct TileCounts {
  TileCounts(const Index3& extent, const Index3& shape) {
    Index longest = 1;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      all *= ceil_div(extent[axis], shape[axis]);
      longest = std::max(longest, ceil_div(extent[axis], shape[axis]));
    }
    in_front = all / longest;
  }

  Index all = 1;
  /// A front is a line or a sheet of tiles.
  Index in_front;
};

/// As many tiles as `size` gives, but all alike, so that the last is no sliver.
Index evened(Index size, Index extent, Index multiple) {
  return std::min(ceil_div(ceil_div(extent, ceil_div(extent, size)), multiple) * multiple, extent);
}

/// Large tiles stream memory well. Small ones waste less where the front turns, which in a small
/// grid is nearly everywhere, and where it soon stops. They also give more lanes and workers
/// something to do.
Index3 default_shape(const Storage& storage, const Samples& samples, double range, Index lanes,
                     Index threads) {
  const Index3& extent = storage.owned.extent;
  const bool volume = storage.is_volume();
  const Index3 smallest = volume ? Index3{4, 4, 8} : Index3{8, 1, extent[2] > 32 ? 16 : 8};
  Index3 shape = volume ? Index3{6, 6, 8} : largest_in_plane(samples);
  for (;;) {
    const TileCounts counts(extent, shape);
    // Below this size a visit is hardly quicker, so there it is better to leave lanes empty.
    const bool is_small = Box{{}, shape}.size() <= 256;
    // Shorter tiles would add none to a front that runs along corridors.
    const bool is_wide_enough =
        (!volume && std::min(shape[0], shape[2]) == 4) ||
        counts.in_front >= (is_small && threads > 2 ? 1 : 3) * lanes * threads;
    const bool are_plenty = counts.all >= (volume ? 8000 : 2000);
    const bool stops_soon = range < 8 * static_cast<double>(std::ranges::max(shape));
    if (are_plenty && is_wide_enough && !stops_soon) break;
    std::size_t longest = 0;
    for (std::size_t axis = 1; axis < 3; ++axis)
      if (shape[axis] * smallest[longest] > shape[longest] * smallest[axis]) longest = axis;
    if (shape[longest] <= smallest[longest]) break;
    shape[longest] = std::max(smallest[longest], shape[longest] / 2);
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
    shape[axis] = evened(shape[axis], extent[axis], axis == 2 ? lanes : 1);
  return shape;
}

/// Nothing unless the front is too short to give each of many workers a tile for every lane. On a
/// few workers, or where the front keeps turning, small tiles in part-filled lanes are quicker.
std::optional<Index3> diagonal_shape(const Storage& storage, const Samples& samples, Index lanes,
                                     Index threads) {
  const Index3& extent = storage.owned.extent;
  const Index front = storage.owned.size() / std::ranges::max(extent);
  if (threads <= 4 || lanes < 4) return std::nullopt;
  Index3 shape = {lanes, lanes < 8 ? 6 : 4, 16};
  if (storage.is_volume()) {
    if (front >= 96 * lanes * threads) return std::nullopt;
  } else {
    if (front >= 50 * lanes * threads || largest_in_plane(samples)[2] < 64) return std::nullopt;
    const Index rows = std::clamp<Index>(front / (5 * threads) / lanes * lanes, 16, 64);
    shape = {rows, 1, std::max<Index>(48, 2 * rows)};
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (extent[axis] < shape[axis]) return std::nullopt;
  return shape;
}

/// For a shape that the caller chose. The shear would make the scratch of a tall tile huge.
bool suits_diagonals(const Storage& storage, const Index3& shape, Index lanes, Index threads) {
  const bool fills_vectors = shape[0] >= lanes && Box{{}, shape}.size() >= 384;
  const bool is_scarce = TileCounts(storage.owned.extent, shape).in_front < lanes * threads;
  return fills_vectors && is_scarce && shape[0] <= 4 * shape[2];
}

Index3 checked_shape(const Storage& storage, const std::vector<Index>& wanted) {
  Index3 shape = {1, 1, 1};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (storage.callers_axis[axis] < 0) continue;
    shape[axis] = std::min(wanted[static_cast<std::size_t>(storage.callers_axis[axis])],
                           storage.owned.extent[axis]);
  }
  if (shape[0] * shape[1] * shape[2] > most_tile_nodes) {
    throw InputError(InputError::Cause::option, "the tile size " + joined(wanted, " x ") +
                                                    " has more than " + text(most_tile_nodes) +
                                                    " nodes");
  }
  return shape;
}

/// A worker's scratch has two vectors for each node of a tile and of its padding, which can be most
/// of a thin one. So a caller's tile is cut until all the workers need 256 MB at most.
Index3 affordable(Index3 shape, bool volume, Index lanes, Index threads) {
  const Index most_slots = std::max(Index{1} << 14, (Index{1} << 20) / std::max<Index>(threads, 2));
  while ((shape[0] + 5) * (volume ? shape[1] + 5 : 1) * (shape[2] + lanes + 4) > most_slots) {
    Index& longest = *std::ranges::max_element(shape);
    longest = ceil_div(longest, 2);
  }
  return shape;
}

/// A halo two nodes deep must lie in one tile. Only at an edge of the grid may a tile be thinner.
Index thick_enough(const Storage& storage, std::size_t axis, Index size, Index lanes) {
  const Index extent = storage.owned.extent[axis];
  const bool is_periodic = contains(storage.periodic, axis);
  size = std::min(std::max<Index>(size, 2), extent);
  if (!is_periodic && storage.owned.end(axis) == storage.extent[axis]) return size;
  const Index step = axis == 2 && size % lanes == 0 ? lanes : 1;
  while (size < extent && extent % size == 1) size += step;
  return std::min(size, extent);
}

}  // namespace

template <class Real>
MarchPlan plan_march(const Instance<Real>& instance, const SolveOptions& options, Index lanes) {
  const Storage& storage = instance.storage;
  const Samples samples(instance);
  const Index threads = options.scheduling.threads;
  const std::optional<Index3> diagonal = instance.is_plain() && options.tile.empty()
                                             ? diagonal_shape(storage, samples, lanes, threads)
                                             : std::nullopt;
  const double range = std::min(instance.range, instance.max_time / samples.short_step);
  MarchPlan plan = {!options.tile.empty() ? affordable(checked_shape(storage, options.tile),
                                                       storage.is_volume(), lanes, threads)
                    : diagonal            ? *diagonal
                                          : default_shape(storage, samples, range, lanes, threads),
                    options.scheduling};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    Index& size = plan.tile_shape[axis];
    if (!instance.is_plain()) size = thick_enough(storage, axis, size, lanes);
    // A tile cannot be its own neighbour: it would wait for itself.
    if (contains(storage.periodic, axis) && size == storage.extent[axis])
      size = ceil_div(storage.extent[axis], 2);
  }

  plan.is_diagonal = diagonal || (instance.is_plain() && !options.tile.empty() &&
                                  suits_diagonals(storage, plan.tile_shape, lanes, threads));
  if (plan.is_diagonal && plan.scheduling.chunk_size == 0) plan.scheduling.chunk_size = 1;
  // The tiles of a chunk lie near each other, so long chunks make good use of the cache. But every
  // worker needs several, and where tiles are scarce a full group would leave another worker idle.
  if (plan.scheduling.chunk_size == 0) {
    const Index front = TileCounts(storage.owned.extent, plan.tile_shape).in_front;
    const Index shortest = front < 2 * lanes * threads ? ceil_div(lanes, Index{2}) : lanes;
    plan.scheduling.chunk_size =
        static_cast<std::size_t>(std::clamp<Index>(front / (8 * threads), shortest, 64));
  }
  // A tile waits for neighbours with earlier work, so wide bins waste little. They make workers
  // steal seldom, so that each keeps to its own part of the front and of the cache.
  constexpr double tiles_per_bin = 4;
  const double width =
      tiles_per_bin * static_cast<double>(std::ranges::max(plan.tile_shape)) * samples.short_step;
  if (plan.scheduling.bin_width == 0 && std::isnormal(width)) plan.scheduling.bin_width = width;
  return plan;
}

template MarchPlan plan_march(const Instance<float>&, const SolveOptions&, Index);
template MarchPlan plan_march(const Instance<double>&, const SolveOptions&, Index);

}  // namespace amarch::solver
