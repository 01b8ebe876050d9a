// One visit to a tile: copy it in with its halo, sweep it, see which faces fell, and copy it out.
#if defined(AMARCH_TILES_VISIT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_VISIT_INL
#undef AMARCH_TILES_VISIT_INL
#else
#define AMARCH_TILES_VISIT_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>

#include "tiles/kernel.hpp"
#include "tiles/sweep-inl.hpp"
#include "tiles/transfer-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Even>
class Visitor final : public TileVisitor<Real> {
 public:
  Visitor(const TiledField<Real>& field, Tally* tally)
      : sweeper_(field.tiling.shape(), Axes<Real, Dims>(field.instance.template ratios<Dims>()),
                 tally),
        field_(field),
        copy_(field.tiling.shape(), lanes_of<Real>, Dims == 3) {}

  FaceTimes visit(const Tile& tile, unsigned woken_faces,
                  std::span<const Seed<Real>> seeds) override {
    TileState& state = field_.states[static_cast<std::size_t>(tile.id)];
    const bool fresh = !state.stored;
    const Rows rows(field_.instance.grid, tile, copy_);
    copy_.extent = tile.extent;
    close_padding(copy_);
    fresh ? load<true>(rows) : load<false>(rows);
    plant(tile, seeds);
    load_halos(tile, rows);

    FaceTimes fallen;
    fallen.fill(infinity<double>);
    if (!sweeper_.relax(copy_, earliest_corner(woken_faces), fresh) && !fresh) return fallen;

    for (std::size_t face = 0; face < face_count; ++face) {
      if (!field_.tiling.neighbour(tile, face)) continue;
      fallen[face] =
          field_.instance.limited(earliest_fall(fresh ? nullptr : field_.times, rows, face, copy_));
    }
    const std::lock_guard lock(state.lock);
    store_nodes(copy_, rows, field_.instance.max_time, field_.times);
    state.stored = true;
    return fallen;
  }

 private:
  template <bool Fresh>
  void load(const Rows& rows) {
    const Speeds<Real>& speeds = field_.instance.speeds;
    const bool valid = speeds.narrow != nullptr
                           ? load_nodes<Fresh>(field_, speeds.narrow, rows, copy_)
                           : load_nodes<Fresh>(field_, speeds.wide, rows, copy_);
    if (!valid) speeds.reject(field_.instance.grid);
  }

  void plant(const Tile& tile, std::span<const Seed<Real>> seeds) {
    for (const Seed<Real>& seed : seeds) {
      const Index3 at = field_.instance.grid.site(seed.index).at;
      Real& time = copy_.times[copy_.offset(at) - copy_.offset(tile.origin)];
      time = seed.fixed ? -seed.time : std::min(time, seed.time);
    }
  }

  void load_halos(const Tile& tile, const Rows& rows) {
    for (std::size_t face = 0; face < face_count; ++face) {
      if (Dims == 2 && axis_of_face(face) == 1) continue;
      const Rows halo = rows.layer(face, 1);
      if (const auto neighbour = field_.tiling.neighbour(tile, face)) {
        TileState& state = field_.states[static_cast<std::size_t>(*neighbour)];
        const std::lock_guard lock(state.lock);
        load_halo<Real>(state.stored ? field_.times : nullptr, halo, copy_);
      } else {
        load_halo<Real>(nullptr, halo, copy_);
      }
    }
  }

  /// The corner where the waking front is earliest, as the axes to flip.
  [[nodiscard]] AxisSet earliest_corner(unsigned woken_faces) const {
    AxisSet best = 0;
    Real best_time = infinity<Real>;
    for (AxisSet corner = 0; corner < 8; ++corner) {
      if (Dims == 2 && contains(corner, 1)) continue;
      Index3 at = {};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (contains(corner, axis)) at[axis] = copy_.extent[axis] - 1;
      }
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool high = contains(corner, axis);
        if (!contains(woken_faces, 2 * axis + (high ? 1 : 0))) continue;
        const Index halo = copy_.offset(at) + (high ? 1 : -1) * copy_.stride[axis];
        const Real time = std::abs(copy_.times[halo]);
        if (time > best_time) continue;
        best_time = time;
        best = corner;
      }
    }
    return best;
  }

  Sweeper<Real, Dims, Even> sweeper_;
  const TiledField<Real>& field_;
  PlainTile<Real> copy_;
};

template <class Real>
std::unique_ptr<TileVisitor<Real>> make_visitor(const TiledField<Real>& field, Tally* tally) {
  const Grid& grid = field.instance.grid;
  const bool even = grid.ratio == std::array<double, 3>{1, 1, 1};
  if (grid.is_volume()) {
    if (even) return std::make_unique<Visitor<Real, 3, true>>(field, tally);
    return std::make_unique<Visitor<Real, 3, false>>(field, tally);
  }
  if (even) return std::make_unique<Visitor<Real, 2, true>>(field, tally);
  return std::make_unique<Visitor<Real, 2, false>>(field, tally);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
