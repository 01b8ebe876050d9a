// The ordered pass through a tile that the front crosses in one direction along each axis, as it
// does most tiles. Once all that flows in is done, the anti-diagonals are a topological order, so
// the tile needs no queue and no gathers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "causal/linked_field.hpp"

namespace amarch::solver {

struct OneWay {
  /// The face of each axis that the front comes in by.
  std::array<std::size_t, 3> entry = {};
  /// The notices that the tile will get in all.
  std::size_t inflow = 0;
};

template <class Real>
class OneWayPass {
 public:
  OneWayPass(const LinkedField<Real>& field, Outbox& outbox) : field_(field), outbox_(outbox) {
    const Index3& shape = field.tiling.shape();
    const Index padding = NodeBatch::padding;
    const Index pitch = (ceil_div(shape[0], padding) + 1) * padding;
    const Index slice = (shape[0] + shape[2] + 1) * pitch;
    const Index halo_slices = field.inputs.storage.is_volume() ? 2 : 0;
    stride_ = {pitch + 1, slice, pitch};
    corner_ = halo_slices * slice + 2 * pitch + padding;
    if (const Index size = (halo_slices + shape[1]) * slice; size <= most_scratch) {
      values_.resize(static_cast<std::size_t>(size));
      links_.resize(static_cast<std::size_t>(size));
    }
  }

  /// Nothing if the front turns or starts in the tile. Its links must be as yet unused.
  [[nodiscard]] std::optional<OneWay> examine(const Tile& tile) const {
    if (values_.empty()) return std::nullopt;
    Links any = 0;
    field_.for_each_row(tile, [&](Index row) {
      for (Index node = row; node < row + tile.extent[2]; ++node) any |= field_.links[node];
    });
    if ((any & kept_flag) != 0) return std::nullopt;
    OneWay way;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Links sides = (any >> (2 * axis)) & 3U;
      if (sides == 3) return std::nullopt;
      const std::size_t face = way.entry[axis] = 2 * axis + sides / 2;
      if (sides == 0) continue;
      layer(tile, face).for_each([&](const Index3& at) {
        way.inflow += (field_.links[field_.inputs.storage.site(at).index] >> face) & 1U;
      });
    }
    return way;
  }

  /// Does the whole tile, and returns how many nodes that was.
  Index visit(const Tile& tile, const OneWay& way) {
    field_.prefetch(tile);
    if (tile.extent != extent_) std::ranges::fill(links_, 0);
    extent_ = tile.extent;
    Diagonals diagonals = {&values_[corner_], &links_[corner_], tile.extent,
                           stride_,           tile.origin,      way.entry};
    Placement place = {corner_, stride_};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (is_high(way.entry[axis])) {
        diagonals.corner[axis] += tile.extent[axis] - 1;
        place.stride[axis] = -stride_[axis];
      }
      place.zero -= diagonals.corner[axis] * place.stride[axis];
    }

    const Speeds<Real>& speeds = field_.inputs.speeds;
    speeds.floats != nullptr ? load(tile, place, speeds.floats) : load(tile, place, speeds.doubles);
    for (const std::size_t face : way.entry) load_halo(tile, place, face);
    field_.kernels.sweep(field_.inputs, diagonals);
    const Index done = store(tile, place);
    for (std::size_t face = 0; face < face_count; ++face) notify(tile, face);
    return done;
  }

 private:
  /// Only a tile shape of the user's choice needs more.
  static constexpr Index most_scratch = Index{1} << 17;

  /// Where the grid's nodes are in the scratch.
  struct Placement {
    [[nodiscard]] Index operator()(const Index3& at) const {
      return zero + at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
    }

    Index zero;
    Index3 stride;
  };

  static Box layer(const Tile& tile, std::size_t face) {
    const std::size_t axis = axis_of_face(face);
    const Box box = {tile.origin, tile.extent};
    return box.layer(axis, is_high(face) ? box.end(axis) - 1 : box.first[axis]);
  }

  static Box row_starts(const Tile& tile) { return layer(tile, face_of(2, false)); }

  template <class Speed>
  void load(const Tile& tile, const Placement& place, const Speed* speeds) {
    row_starts(tile).for_each([&](const Index3& at) {
      const Index row = field_.inputs.storage.site(at).index;
      const Links* const links = field_.links + row;
      const Index step = place.stride[2];
      for (Index k = 0, count = tile.extent[2], to = place(at); k < count; ++k, to += step) {
        values_[to] = speeds[row + k];
        links_[to] = links[k];
      }
    });
  }

  /// Reads only the nodes that the tile is linked to, since others may not be done.
  void load_halo(const Tile& tile, const Placement& place, std::size_t face) {
    if (!field_.tiling.has_halo(tile, face)) return;
    const Storage& storage = field_.inputs.storage;
    const std::size_t axis = axis_of_face(face);
    const Index across = storage.step_across(face);
    layer(tile, face).for_each([&](const Index3& at) {
      const Index node = storage.site(at).index;
      const Links links = field_.links[node] >> face;
      if ((links & 1U) == 0) return;
      values_[place(at) - stride_[axis]] = field_.times[node + across];
      if (((links >> beyond_shift) & 1U) != 0)
        values_[place(at) - 2 * stride_[axis]] = field_.times[node + 2 * across];
    });
  }

  Index store(const Tile& tile, const Placement& place) {
    Index done = 0;
    row_starts(tile).for_each([&](const Index3& at) {
      const Index row = field_.inputs.storage.site(at).index;
      const Links* const links = field_.links + row;
      Real* const times = field_.times + row;
      const Index step = place.stride[2];
      for (Index k = 0, count = tile.extent[2], from = place(at); k < count; ++k, from += step) {
        if ((links[k] & all_faces) == 0) continue;
        times[k] = static_cast<Real>(values_[from]);
        ++done;
      }
    });
    return done;
  }

  void notify(const Tile& tile, std::size_t face) {
    if (!field_.tiling.has_halo(tile, face)) return;
    layer(tile, face).for_each([&](const Index3& at) {
      const Index node = field_.inputs.storage.site(at).index;
      if (((field_.links[node] >> (later_shift + face)) & 1U) != 0)
        outbox_.notify(1U << face, packed_in_tile(at, tile.origin), field_.times[node]);
    });
  }

  const LinkedField<Real> field_;
  Outbox& outbox_;
  Index3 stride_;
  Index corner_;
  /// Of the last tile. Beyond it `links_` is 0.
  Index3 extent_ = {};
  std::vector<double> values_;
  std::vector<Links> links_;
};

}  // namespace amarch::solver
