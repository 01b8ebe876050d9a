// The speeds under which the plain scheme would give some times.
#if defined(AMARCH_REFINE_IMPLIED_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_REFINE_IMPLIED_INL
#undef AMARCH_REFINE_IMPLIED_INL
#else
#define AMARCH_REFINE_IMPLIED_INL
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "refine/kernels.hpp"
#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class D, class Stored>
HWY_INLINE hn::Vec<D> load_as_double(D /*d*/, const Stored* values) {
  return converted<double>(hn::LoadU(hn::Rebind<Stored, D>(), values));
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
  const auto open = hn::And(hn::Gt(given, hn::Zero(d)), hn::Lt(here, hn::Set(d, infinity<double>)));
  const hn::Rebind<float, D> df;
  if (hn::AllFalse(d, open)) return hn::StoreU(hn::Zero(df), df, implied + index);
  auto sum = hn::Zero(d);
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (!reach.has_neighbours_on(axis)) continue;
    const auto upwind = hn::Min(load_as_double(d, inputs.times + index + reach.near[2 * axis]),
                                load_as_double(d, inputs.times + index + reach.near[2 * axis + 1]));
    const auto rise = hn::IfThenElseZero(hn::Lt(upwind, here), hn::Sub(here, upwind));
    const auto slope = hn::Mul(rise, hn::Set(d, inputs.storage.ratio[axis]));
    sum = hn::Add(sum, hn::Mul(slope, slope));
  }
  const auto exact = hn::Div(hn::Set(d, range.scale * inputs.storage.spacing), hn::Sqrt(sum));
  const auto bounded = hn::Min(hn::Max(exact, hn::Mul(speed, hn::Set(d, least_share))),
                               hn::Mul(speed, hn::Set(d, 1024.0)));
  const auto usable =
      hn::Min(hn::Max(bounded, hn::Set(d, range.slowest)), hn::Set(d, range.fastest));
  hn::StoreU(hn::DemoteTo(df, hn::IfThenElseZero(open, usable)), df, implied + index);
}

template <class Real>
HWY_FLATTEN void imply_row(const PassInputs<Real>& inputs, const Reach& reach, Index first,
                           Index count, ImpliedRange range, float* implied) {
  for_each_vector<double>(count, [&](auto d, Index next) HWY_ATTR {
    imply_speeds_at(d, inputs, reach, first + next, range, implied);
  });
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
