// Moves a tile between the caller's arrays and a worker's plain copy.
#if defined(AMARCH_TILES_TRANSFER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_TRANSFER_INL
#undef AMARCH_TILES_TRANSFER_INL
#else
#define AMARCH_TILES_TRANSFER_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <type_traits>

#include "tiles/kernel.hpp"
#include "tiles/lanes-inl.hpp"
#include "tiles/plain_tile.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Rows that lie both in the plain copy and in the caller's arrays.
struct Rows {
  /// The whole tile.
  template <class Real>
  Rows(const Grid& grid, const Tile& tile, const PlainTile<Real>& copy)
      : extent(tile.extent),
        plain_stride(copy.stride),
        grid_stride(grid.stride),
        in_grid(grid.site(tile.origin).index) {}

  /// One layer of them: the tile's own nodes on a face, or with `depth` 1 the halo beyond it.
  [[nodiscard]] Rows layer(std::size_t face, Index depth) const {
    const std::size_t axis = axis_of_face(face);
    const Index position = is_high(face) ? extent[axis] - 1 + depth : -depth;
    Rows rows = *this;
    rows.extent[axis] = 1;
    rows.in_plain += position * plain_stride[axis];
    rows.in_grid += position * grid_stride[axis];
    return rows;
  }

  /// Calls `visit(d, plain_offset, grid_offset)` on vectors of `Lane` that cover the rows.
  template <class Lane, class Visit>
  HWY_INLINE void for_each(const Visit& visit) const {
    // Copied, because vector stores may alias anything and would force reloads.
    const Rows rows = *this;
    for (Index j = 0; j < rows.extent[1]; ++j) {
      Index plain = rows.in_plain + j * rows.plain_stride[1];
      Index grid = rows.in_grid + j * rows.grid_stride[1];
      for (Index i = 0; i < rows.extent[0]; ++i) {
        if (rows.extent[2] == 1) {
          visit(hn::CappedTag<Lane, 1>(), plain, grid);
        } else {
          along_row<Lane>(rows.extent[2],
                          [&](auto d, Index k) HWY_ATTR { visit(d, plain + k, grid + k); });
        }
        plain += rows.plain_stride[0];
        grid += rows.grid_stride[0];
      }
    }
  }

  Index3 extent;
  Index3 plain_stride;
  Index3 grid_stride;
  Index in_plain = 0;
  Index in_grid;
};

template <class To, class V>
HWY_INLINE auto converted(V vector) {
  const hn::Rebind<To, hn::DFromV<V>> d;
  if constexpr (sizeof(To) > sizeof(hn::TFromV<V>)) {
    return hn::PromoteTo(d, vector);
  } else if constexpr (sizeof(To) < sizeof(hn::TFromV<V>)) {
    return hn::DemoteTo(d, vector);
  } else {
    return vector;
  }
}

/// Closes the lanes between a row's last node and the end of its last vector.
template <class Real>
void close_padding(PlainTile<Real>& copy) {
  const Index last = copy.extent[2] / lanes_of<Real> * lanes_of<Real>;
  if (last == copy.extent[2]) return;
  const Tag<Real> d;
  for (Index i = -1; i <= copy.extent[0]; ++i) {
    for (Index j = 0; j < copy.extent[1]; ++j) {
      hn::Store(hn::Set(d, -infinity<Real>), d, copy.times + copy.offset({i, j, last}));
    }
  }
}

/// Loads steps and times, which are all +inf if the tile is `Fresh`. Returns whether its speeds are
/// valid, if it is.
template <bool Fresh, class Real, class Speed>
HWY_NOINLINE bool load_nodes(const TiledField<Real>& field, const Speed* speeds, const Rows& rows,
                             PlainTile<Real>& copy) {
  using Wide = std::common_type_t<Real, Speed>;
  const Real spacing = field.instance.speeds.spacing;
  const auto slowest = static_cast<Wide>(field.instance.speeds.slowest);
  const auto fastest = static_cast<Wide>(field.instance.speeds.fastest);
  const Real* const stored = field.times;
  Real* const times = copy.times;
  Real* const steps = copy.steps;
  bool valid = true;
  rows.for_each<Wide>([=, &valid](auto dw, Index plain, Index grid) HWY_ATTR {
    const hn::Rebind<Real, decltype(dw)> d;
    const auto wide = converted<Wide>(hn::LoadU(hn::Rebind<Speed, decltype(dw)>(), speeds + grid));
    const auto speed = converted<Real>(wide);
    hn::StoreU(hn::Div(hn::Set(d, spacing), speed), d, steps + plain);
    auto time = hn::Set(d, infinity<Real>);
    if constexpr (Fresh) {
      const auto usable =
          hn::And(hn::Ge(wide, hn::Set(dw, slowest)), hn::Le(wide, hn::Set(dw, fastest)));
      valid &= hn::AllTrue(dw, hn::Or(usable, hn::Eq(wide, hn::Zero(dw))));
    } else {
      time = hn::LoadU(d, stored + grid);
    }
    const auto obstacle = hn::Eq(speed, hn::Zero(d));
    hn::StoreU(hn::IfThenElse(obstacle, hn::Set(d, -infinity<Real>), time), d, times + plain);
  });
  return valid;
}

/// `stored` is null where there are no times yet.
template <class Real>
HWY_NOINLINE void load_halo(const Real* stored, const Rows& halo, PlainTile<Real>& copy) {
  Real* const times = copy.times;
  if (stored == nullptr) {
    halo.for_each<Real>([=](auto d, Index plain, Index /*grid*/) HWY_ATTR {
      hn::StoreU(hn::Set(d, -infinity<Real>), d, times + plain);
    });
  } else {
    halo.for_each<Real>([=](auto d, Index plain, Index grid) HWY_ATTR {
      hn::StoreU(hn::Neg(hn::LoadU(d, stored + grid)), d, times + plain);
    });
  }
}

/// The earliest time on a face that is below both its stored value and the halo node across from
/// it.
template <class Real>
HWY_NOINLINE Real earliest_fall(const Real* stored, const Rows& rows, std::size_t face,
                                const PlainTile<Real>& copy) {
  const Real* const times = copy.times;
  const Index across = (is_high(face) ? 1 : -1) * copy.stride[axis_of_face(face)];
  auto whole = hn::Set(Tag<Real>(), infinity<Real>);
  auto single = hn::Set(hn::CappedTag<Real, 1>(), infinity<Real>);
  rows.layer(face, 0).for_each<Real>([&](auto d, Index plain, Index grid) HWY_ATTR {
    const auto time = hn::Abs(hn::LoadU(d, times + plain));
    auto bound = hn::Abs(hn::LoadU(d, times + plain + across));
    if (stored != nullptr) bound = hn::Min(bound, hn::LoadU(d, stored + grid));
    const auto fallen = hn::IfThenElse(hn::Lt(time, bound), time, hn::Set(d, infinity<Real>));
    if constexpr (std::is_same_v<decltype(d), Tag<Real>>) {
      whole = hn::Min(whole, fallen);
    } else {
      single = hn::Min(single, fallen);
    }
  });
  return std::min(hn::GetLane(hn::MinOfLanes(Tag<Real>(), whole)), hn::GetLane(single));
}

template <class Real>
HWY_NOINLINE void store_nodes(const PlainTile<Real>& copy, const Rows& rows, Real max_time,
                              Real* stored) {
  const Real* const times = copy.times;
  rows.for_each<Real>([=](auto d, Index plain, Index grid) HWY_ATTR {
    const auto time = hn::Abs(hn::LoadU(d, times + plain));
    const auto late = hn::Gt(time, hn::Set(d, max_time));
    hn::StoreU(hn::IfThenElse(late, hn::Set(d, infinity<Real>), time), d, stored + grid);
  });
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
