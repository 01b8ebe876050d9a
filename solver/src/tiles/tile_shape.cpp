#include "tiles/tile_shape.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>

#include "support/text.hpp"

namespace amarch::solver {
namespace {

/// Bounds each worker's scratch, and keeps offsets into it within 32 bits.
constexpr Index most_tile_nodes = Index{1} << 18;

constexpr Index samples = 256;

/// For each axis, at how many samples the speed jumps or meets an obstacle within a few nodes.
template <class Real>
Index3 count_jumps(const Instance<Real>& instance) {
  constexpr Index reach = 3;
  const Storage& storage = instance.storage;
  Index3 jumps = {};
  for (Index sample = 0; sample < samples; ++sample) {
    // Multiples of the golden ratio spread evenly and match no period of the model.
    const double position = std::fmod(0.6180339887498949 * static_cast<double>(sample), 1);
    const IndexedNode site =
        storage.site(static_cast<Index>(position * static_cast<double>(storage.size())));
    const double here = instance.speeds.at(site.index);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (storage.room(site.at, face_of(axis, true)) < reach) continue;
      const double there = instance.speeds.at(site.index + reach * storage.stride[axis]);
      jumps[axis] += std::max(here, there) > 1.2 * std::min(here, there) ? 1 : 0;
    }
  }
  return jumps;
}

/// The tile for a plane whose speed jumps every few dozen nodes; nothing for a smoother one. A
/// front there keeps turning and coming back, and each return costs a pass over a whole tile. Along
/// layers or corridors it runs straight, so there a tile need only be thin across them.
template <class Real>
std::optional<Index3> rough_shape(const Instance<Real>& instance) {
  if (instance.storage.is_volume()) return std::nullopt;
  const Index3 jumps = count_jumps(instance);
  if (jumps[0] + jumps[2] <= samples / 12) return std::nullopt;
  if (8 * jumps[2] < jumps[0]) return Index3{16, 1, 128};
  return 8 * jumps[0] < jumps[2] ? Index3{128, 1, 16} : Index3{32, 1, 32};
}

/// About as many tiles as `size` gives, but all alike, so that the last is no sliver.
Index evened(Index size, Index extent, Index multiple) {
  const Index count = std::max<Index>(1, ceil_div(extent - size / 4, size));
  Index even = ceil_div(ceil_div(extent, count), multiple) * multiple;
  while (even < std::min(extent, 2 * size) && extent % even != 0 && extent % even < multiple)
    even += multiple;
  return std::min(even, extent);
}

}  // namespace

Index3 checked_shape(const Storage& storage, const std::vector<Index>& wanted) {
  const auto refuse = [&](const std::string& why) {
    throw InputError(InputError::Cause::option, "the tile size " + joined(wanted, " x ") + why);
  };
  if (wanted.size() != storage.shape.size()) {
    refuse(" needs one value for each of the grid's " + text(storage.shape.size()) + " axes");
  }
  if (*std::min_element(wanted.begin(), wanted.end()) < 1) refuse(" has an axis without nodes");
  Index3 shape = {1, 1, 1};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (storage.callers_axis[axis] < 0) continue;
    shape[axis] = std::min(wanted[static_cast<std::size_t>(storage.callers_axis[axis])],
                           storage.owned.extent[axis]);
  }
  if (shape[0] * shape[1] * shape[2] > most_tile_nodes) {
    refuse(" has more than " + text(most_tile_nodes) + " nodes");
  }
  return shape;
}

template <class Real>
Index3 default_shape(const Instance<Real>& instance, Index lanes, unsigned threads) {
  const Storage& storage = instance.storage;
  const Index width = std::max<Index>(lanes, 8);
  Index3 small = storage.is_volume() ? Index3{2 * width, 8, width} : Index3{32, 1, 32};
  Index3 shape = storage.is_volume() ? Index3{3 * width, 8, 2 * width} : Index3{8 * width, 1, 128};
  if (const auto rough = rough_shape(instance)) shape = small = *rough;

  // A front is a line or a sheet of tiles, and should have some for every worker.
  const auto front_size = [&] {
    Index3 counts;
    for (std::size_t axis = 0; axis < 3; ++axis)
      counts[axis] = ceil_div(storage.owned.extent[axis], shape[axis]);
    return counts[0] * counts[1] * counts[2] / std::ranges::max(counts);
  };
  while (threads > 1 && shape != small && front_size() < 4 * Index{threads}) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      shape[axis] = std::max(small[axis], shape[axis] / 2);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    shape[axis] = evened(shape[axis], storage.owned.extent[axis], axis == 2 ? lanes : 1);
  }
  return shape;
}

template Index3 default_shape(const Instance<float>&, Index, unsigned);
template Index3 default_shape(const Instance<double>&, Index, unsigned);

}  // namespace amarch::solver
