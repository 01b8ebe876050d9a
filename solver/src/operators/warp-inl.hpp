// The tables of geometry/warp.hpp, for a vector of nodes. geometry/space.hpp has the formulas.
//
// `Rows` gives `column(axis, which)`: a number from each node's row on an axis of the storage.
#if defined(AMARCH_OPERATORS_WARP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_OPERATORS_WARP_INL
#undef AMARCH_OPERATORS_WARP_INL
#else
#define AMARCH_OPERATORS_WARP_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <limits>
#include <numbers>

#include "geometry/warp.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// 1 / r, from r^2. In float64, one step from the float32 answer is faster than a root and a
/// division, and within two ulps.
template <class V>
HWY_INLINE V inverse_root(V square) {
  const hn::DFromV<V> d;
  using Real = hn::TFromV<V>;
  const auto narrow = converted<float>(square);
  const V rough =
      converted<Real>(hn::Div(hn::Set(hn::DFromV<decltype(narrow)>(), 1), hn::Sqrt(narrow)));
  if constexpr (sizeof(Real) == sizeof(float)) return rough;
  const V error = hn::Sub(hn::Set(d, 1), hn::Mul(square, hn::Mul(rough, rough)));
  const V series = hn::Add(hn::Set(d, 0.5), hn::Mul(hn::Set(d, 0.375), error));
  return hn::Add(rough, hn::Mul(hn::Mul(rough, error), series));
}

/// The angle from 0 to pi / 2 that has this sine and cosine, to 1e-12. Highway's own would fuse
/// operations on some targets only.
template <class V>
HWY_INLINE V angle_of(V sine, V cosine) {
  const hn::DFromV<V> d;
  using Real = hn::TFromV<V>;
  // The tangent of half of the smaller angle, which is below 0.42.
  const V x = hn::Div(hn::Min(sine, cosine), hn::Add(hn::Set(d, 1), hn::Max(sine, cosine)));
  const V minus_square = hn::Neg(hn::Mul(x, x));
  constexpr int last_power = sizeof(Real) == 8 ? 29 : 15;
  V series = hn::Set(d, Real{2} / last_power);
#pragma GCC unroll 14
  for (int power = last_power - 2; power > 0; power -= 2)
    series = hn::Add(hn::Mul(series, minus_square), hn::Set(d, Real{2} / static_cast<Real>(power)));
  const V smaller = hn::Mul(x, series);
  return hn::IfThenElse(hn::Lt(cosine, sine),
                        hn::Sub(hn::Set(d, std::numbers::pi_v<Real> / 2), smaller), smaller);
}

/// A node's distance from the source.
template <class V>
struct ConeDistance {
  V square;
  V inverse;
  V r;
  /// An arc's slopes are this much steeper than those of its chord.
  V steeper;
};

template <class Rows>
HWY_INLINE auto haversine(const SphereRoles& roles, const Rows& rows,
                          std::size_t which = Column::square) {
  return hn::Add(
      rows.column(roles.latitude, which),
      hn::Mul(rows.column(roles.latitude, Column::factor), rows.column(roles.longitude, which)));
}

template <class Real, class Rows>
HWY_INLINE auto cone_distance(const Warp<Real>& warp, const Rows& rows) {
  using V = decltype(rows.column(0, 0));
  const hn::DFromV<V> d;
  const auto straight = [&](V square) HWY_ATTR {
    const V inverse = inverse_root(square);
    return ConeDistance<V>{square, inverse, hn::Mul(square, inverse), hn::Set(d, 1)};
  };
  if (!warp.sphere)
    return straight(hn::Add(hn::Add(rows.column(0, Column::square), rows.column(1, Column::square)),
                            rows.column(2, Column::square)));
  const SphereRoles& roles = *warp.sphere;
  const V hav = haversine(roles, rows);
  const V squared_diameter = rows.column(roles.radial, Column::factor);
  if (!warp.has_arcs)
    return straight(
        hn::Add(rows.column(roles.radial, Column::square), hn::Mul(squared_diameter, hav)));
  const V sine = hn::Sqrt(hav);
  const V cosine = hn::Sqrt(haversine(roles, rows, Column::far_square));
  const V half_angle = angle_of(sine, cosine);
  const V r = hn::Mul(hn::Sqrt(squared_diameter), half_angle);
  // At the antipode the distance has no slope.
  const V half_sine = hn::Max(hn::Mul(sine, cosine), hn::Set(d, Real{1e-9F}));
  return ConeDistance<V>{hn::Mul(r, r), hn::Div(hn::Set(d, 1), r), r,
                         hn::Div(half_angle, half_sine)};
}

/// Half the slope of the squared chord along an axis.
template <class Real, class Rows>
HWY_INLINE auto cone_slope(const Warp<Real>& warp, const Rows& rows, std::size_t axis) {
  const auto own = rows.column(axis, Column::slope);
  if (!warp.sphere || axis == warp.sphere->longitude) return own;
  const SphereRoles& roles = *warp.sphere;
  const auto later =
      axis == roles.radial ? haversine(roles, rows) : rows.column(roles.longitude, Column::square);
  return hn::Add(own, hn::Mul(rows.column(axis, Column::factor_slope), later));
}

/// `which` is `Column::stretch` or its inverse.
template <class V, class Real, class Rows>
HWY_INLINE V stretched(V value, const Warp<Real>& warp, const Rows& rows, std::size_t axis,
                       std::size_t which) {
  if (!warp.sphere || axis == warp.sphere->radial) return value;
  value = hn::Mul(value, rows.column(warp.sphere->radial, which));
  return axis == warp.sphere->latitude ? value
                                       : hn::Mul(value, rows.column(warp.sphere->latitude, which));
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
