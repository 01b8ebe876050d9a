// The passes along rows that prepare the order of arrival.
#if defined(AMARCH_REFINE_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_REFINE_ROWS_INL
#undef AMARCH_REFINE_ROWS_INL
#else
#define AMARCH_REFINE_ROWS_INL
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <type_traits>

#include "refine/kernels.hpp"
#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class D, class Real = hn::TFromD<D>>
HWY_INLINE void link_nodes(D d, const Real* times, const Reach& reach, Links* links) {
  const hn::RebindToUnsigned<D> du;
  const auto here = hn::LoadU(d, times);
  const auto unreached = hn::Set(d, infinity<Real>);
  auto found = hn::Zero(du);
#pragma GCC unroll 6
  for (unsigned face = 0; face < face_count; ++face) {
    if (reach.near[face] == 0) continue;
    const auto near = hn::LoadU(d, times + reach.near[face]);
    const auto earlier = hn::RebindMask(du, hn::Lt(near, here));
    const auto beyond = hn::RebindMask(du, hn::Lt(hn::LoadU(d, times + reach.far[face]), near));
    const auto later = hn::RebindMask(du, hn::And(hn::Gt(near, here), hn::Lt(near, unreached)));
    found = hn::Add(found, hn::IfThenElseZero(earlier, hn::Set(du, one_waiting + (1U << face))));
    found = hn::Or(found, hn::IfThenElseZero(beyond, hn::Set(du, 1U << (beyond_shift + face))));
    found = hn::Or(found, hn::IfThenElseZero(later, hn::Set(du, 1U << (later_shift + face))));
  }
  found = hn::IfThenElseZero(hn::RebindMask(du, hn::Lt(here, unreached)), found);
  const hn::Rebind<Links, D> dl;
  if constexpr (sizeof(Real) == sizeof(Links)) {
    hn::StoreU(found, dl, links);
  } else {
    hn::StoreU(hn::TruncateTo(dl, found), dl, links);
  }
}

template <class Real>
void link_row(const Real* times, const Reach& reach, Index first, Index count, Links* links) {
  const Reach own = reach;  // a local, which the stores cannot alias
  const Index end = first + count;
  for (; first + lanes_of<Real> <= end; first += lanes_of<Real>)
    link_nodes(Tag<Real>(), times + first, own, links + first);
  for (; first < end; ++first)
    link_nodes(hn::CappedTag<Real, 1>(), times + first, own, links + first);
}

template <class D, class Stored>
HWY_INLINE hn::Vec<D> load_as_double(D d, const Stored* values) {
  if constexpr (std::is_same_v<Stored, double>) {
    return hn::LoadU(d, values);
  } else {
    return hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, D>(), values));
  }
}

/// If the frozen order put the meeting of two fronts in the wrong place, the times jump there,
/// which would imply a very low speed. Keeping the implied speed near the true one lets the earlier
/// front take over the other's nodes in the next solve.
template <class D, class Real>
HWY_INLINE void imply_speeds_at(D d, const PassInputs<Real>& inputs, const Reach& reach,
                                Index index, ImpliedRange range, float* implied) {
  constexpr double least_share = 0.9;
  const Speeds<Real>& speeds = inputs.speeds;
  const auto given = speeds.floats != nullptr ? load_as_double(d, speeds.floats + index)
                                              : load_as_double(d, speeds.doubles + index);
  const auto speed = hn::Mul(given, hn::Set(d, range.scale));
  const auto here = load_as_double(d, inputs.times + index);
  auto sum = hn::Zero(d);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (reach.near[2 * axis] == reach.near[2 * axis + 1]) continue;
    const auto upwind = hn::Min(load_as_double(d, inputs.times + index + reach.near[2 * axis]),
                                load_as_double(d, inputs.times + index + reach.near[2 * axis + 1]));
    const auto rise = hn::IfThenElseZero(hn::Lt(upwind, here), hn::Sub(here, upwind));
    const auto slope = hn::Mul(rise, hn::Set(d, inputs.storage.ratio[axis]));
    sum = hn::Add(sum, hn::Mul(slope, slope));
  }
  const auto exact = hn::Div(hn::Set(d, range.scale * inputs.storage.spacing), hn::Sqrt(sum));
  const auto bounded = hn::Min(hn::Max(exact, hn::Mul(speed, hn::Set(d, least_share))),
                               hn::Mul(speed, hn::Set(d, 1024.0)));
  const hn::Rebind<float, D> df;
  const auto usable =
      hn::Min(hn::Max(bounded, hn::Set(d, range.slowest)), hn::Set(d, range.fastest));
  hn::StoreU(hn::DemoteTo(df, hn::IfThenElseZero(hn::Gt(given, hn::Zero(d)), usable)), df,
             implied + index);
}

template <class Real>
void imply_row(const PassInputs<Real>& inputs, const Reach& reach, Index first, Index count,
               ImpliedRange range, float* implied) {
  const Index end = first + count;
  for (; first + lanes_of<double> <= end; first += lanes_of<double>)
    imply_speeds_at(Tag<double>(), inputs, reach, first, range, implied);
  for (; first < end; ++first)
    imply_speeds_at(hn::CappedTag<double, 1>(), inputs, reach, first, range, implied);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
