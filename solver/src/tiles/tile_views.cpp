#include "tiles/tile_views.hpp"

#include <algorithm>

#include "support/float_bits.hpp"

namespace amarch::solver {

template <class Real, class Speed>
TileViews<Real, Speed>::TileViews(const KernelSetup<Real>& setup, const Speed* grid_speeds)
    : storage_(setup.instance.storage),
      layout_(*setup.layout),
      grid_speeds_(grid_speeds),
      grid_times_(setup.times),
      same_place_(layout_.pieces.size()) {
  unreached_.fill(infinity<Real>);
  const Index3& shape = layout_.shape;
  // A row's last vector overhangs it at one end or, when flipped, at the other.
  const Index depth = layout_.depth;
  const Index margin = layout_.width - shape[2] + depth;
  const Index halo_rows = storage_.is_volume() ? depth : 0;
  const Index pitch = shape[2] + 2 * margin;
  copy_stride_ = {(shape[1] + 2 * halo_rows) * pitch, pitch, 1};
  copy_origin_ = depth * copy_stride_[0] + halo_rows * pitch + margin;
  copy_size_ = (shape[0] + 2 * depth) * copy_stride_[0];
}

template <class Real, class Speed>
void TileViews<Real, Speed>::open(std::span<const Visit<Real>> group) {
  unsigned in_any = 0;
  for (std::size_t lane = 0; lane < static_cast<std::size_t>(layout_.lanes); ++lane) {
    unsigned parts = 0;
    AxisSet flipped = 0;
    if (lane >= group.size()) {
      speeds.first[lane] = speeds.first[0];
      speeds.places[lane] = speeds.places[0];
      results.first[lane] = discarded_.data();
      results.places[lane] = same_place_.data();
    } else {
      const Visit<Real>& visit = group[lane];
      const bool in_copy = needs_copy(visit.tile);
      if (in_copy) copy_in(visit, lane);
      const Index first = in_copy ? static_cast<Index>(lane) * copy_size_ + copy_origin_
                                  : storage_.site(visit.tile.origin).index;
      speeds.first[lane] = (in_copy ? copied_speeds_.data() : grid_speeds_) + first;
      results.first[lane] = (in_copy ? copied_times_.data() : grid_times_) + first;
      speeds.places[lane] = results.places[lane] = places(in_copy, visit.flipped);
      // In a copy, ghosts may lie within the full shape.
      parts = visit.stored_halos | static_cast<unsigned>(visit.stored || in_copy) << interior;
      flipped = visit.flipped;
    }
    // Indexed, because which parts have times is too irregular to branch on.
    const std::array<const Real*, 2> first = {unreached_.data(), results.first[lane]};
    const std::array<const Index*, 2> where = {same_place_.data(), results.places[lane]};
#pragma GCC unroll 7
    for (std::size_t part = 0; part < part_count; ++part) {
      const unsigned has = (parts >> flipped_face(part, flipped)) & 1U;
      times[part].first[lane] = first[has];
      times[part].places[lane] = where[has];
      in_any |= has << part;
    }
  }
  with_times = in_any;
}

template <class Real, class Speed>
void TileViews<Real, Speed>::close(std::span<const Visit<Real>> group) {
  for (std::size_t lane = 0; lane < group.size(); ++lane) {
    const Tile& tile = group[lane].tile;
    if (!needs_copy(tile)) continue;
    for_each_row(tile, {{}, tile.extent}, lane, [&](Index in_grid, Index in_copy, Index count) {
      std::copy_n(copied_times_.data() + in_copy, count, grid_times_ + in_grid);
    });
  }
}

template <class Real, class Speed>
bool TileViews<Real, Speed>::needs_copy(const Tile& tile) const {
  for (std::size_t axis = 0; layout_.depth == 2 && axis < 3; ++axis)
    if (tile.origin[axis] + tile.extent[axis] + 1 == storage_.extent[axis]) return true;
  return tile.extent[0] != layout_.shape[0] || tile.extent[1] != layout_.shape[1] ||
         tile.extent[2] != layout_.width || wrapping_faces(storage_, tile) != 0;
}

template <class Real, class Speed>
const Index* TileViews<Real, Speed>::places(bool in_copy, AxisSet flipped) {
  std::vector<Index>& found = places_[in_copy ? 1 : 0][flipped];
  if (found.empty()) found = layout_.places(in_copy ? copy_stride_ : storage_.stride, flipped);
  return found.data();
}

template <class Real, class Speed>
void TileViews<Real, Speed>::copy_in(const Visit<Real>& visit, std::size_t lane) {
  copied_speeds_.resize(static_cast<std::size_t>(layout_.lanes * copy_size_));
  copied_times_.resize(copied_speeds_.size());
  const Index start = static_cast<Index>(lane) * copy_size_;
  std::fill_n(copied_speeds_.data() + start, copy_size_, Speed{0});
  std::fill_n(copied_times_.data() + start, copy_size_, infinity<Real>);

  const Tile& tile = visit.tile;
  const Box own = {{}, tile.extent};
  for_each_row(tile, own, lane, [&](Index in_grid, Index in_copy, Index count) {
    std::copy_n(grid_speeds_ + in_grid, count, copied_speeds_.data() + in_copy);
  });
  const auto copy_times = [&](Index in_grid, Index in_copy, Index count) {
    if (count == 1) {
      copied_times_[static_cast<std::size_t>(in_copy)] = grid_times_[in_grid];
    } else {
      std::copy_n(grid_times_ + in_grid, count, copied_times_.data() + in_copy);
    }
  };
  if (visit.stored) for_each_row(tile, own, lane, copy_times);
  for_each_face(visit.stored_halos, [&](std::size_t face) {
    const std::size_t axis = axis_of_face(face);
    const IndexedNode corner = storage_.site(tile.corner_on(face));
    // On a ring of three nodes or fewer, the second layer is never upwind.
    const bool is_short_ring = contains(storage_.periodic, axis) && storage_.extent[axis] <= 3;
    IndexedNode last = corner;
    for (Index layer = 1; layer <= (is_short_ring ? 1 : layout_.depth); ++layer) {
      const IndexedNode next = storage_.across(last, face);
      if (next.index == last.index) break;
      last = next;
      const Index wrap = next.index - corner.index - layer * storage_.step_across(face);
      for_each_row(tile, own.layer(axis, is_high(face) ? tile.extent[axis] - 1 + layer : -layer),
                   lane, [&](Index in_grid, Index in_copy, Index count) {
                     copy_times(in_grid + wrap, in_copy, count);
                   });
    }
  });
}

/// Calls `copy(in_grid, in_copy, count)` for each row of `part`, which counts from the tile's
/// origin.
template <class Real, class Speed>
template <class Copy>
void TileViews<Real, Speed>::for_each_row(const Tile& tile, const Box& part, std::size_t lane,
                                          const Copy& copy) const {
  const Index in_grid = storage_.site(tile.origin).index;
  const Index in_copy = static_cast<Index>(lane) * copy_size_ + copy_origin_;
  part.layer(2, part.first[2]).for_each([&](const Index3& at) {
    copy(in_grid + storage_.site(at).index,
         in_copy + at[0] * copy_stride_[0] + at[1] * copy_stride_[1] + at[2], part.extent[2]);
  });
}

template class TileViews<float, float>;
template class TileViews<float, double>;
template class TileViews<double, float>;
template class TileViews<double, double>;

}  // namespace amarch::solver
