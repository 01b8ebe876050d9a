// Vector operations that Highway 1.0 lacks. Like every -inl file, compiled once for each target.
#if defined(AMARCH_TILES_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_LANES_INL
#undef AMARCH_TILES_LANES_INL
#else
#define AMARCH_TILES_LANES_INL
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "grid.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Tag = hn::ScalableTag<Real>;
template <class Real>
using Vec = hn::Vec<Tag<Real>>;
template <class Real>
using Mask = hn::Mask<Tag<Real>>;
template <class Real>
inline constexpr Index lanes_of = hn::MaxLanes(Tag<Real>());

/// Lanes `Skip` and up of `low`, followed by the first lanes of `high`. `Skip` is 1 or lanes - 1.
template <int Skip, class Real>
HWY_INLINE Vec<Real> window(Vec<Real> low, Vec<Real> high) {
#if HWY_TARGET == HWY_SCALAR
  return Skip == 0 ? low : high;
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const hn::RebindToSigned<Tag<Real>> di;
  const __m512i first = hn::BitCast(di, low).raw;
  const __m512i second = hn::BitCast(di, high).raw;
  using Integers = hn::Vec<decltype(di)>;
  if constexpr (sizeof(Real) == 8) {
    return hn::BitCast(Tag<Real>(), Integers{_mm512_alignr_epi64(second, first, Skip)});
  } else {
    return hn::BitCast(Tag<Real>(), Integers{_mm512_alignr_epi32(second, first, Skip)});
  }
#elif HWY_TARGET == HWY_AVX2
  const Tag<Real> d;
  const auto middle = hn::ConcatLowerUpper(d, high, low);
  if constexpr (Skip == 1) {
    return hn::CombineShiftRightBytes<sizeof(Real)>(d, middle, low);
  } else {
    return hn::CombineShiftRightBytes<16 - sizeof(Real)>(d, high, middle);
  }
#else
  return hn::CombineShiftRightBytes<Skip * sizeof(Real)>(Tag<Real>(), high, low);
#endif
}

/// min(|a|, |b|), for values that are not NaN.
template <class V>
HWY_INLINE V min_magnitude(V a, V b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  constexpr int smaller_magnitude_without_sign = 0b1010;
  if constexpr (sizeof(hn::TFromV<V>) == 8) {
    return V{_mm512_range_pd(a.raw, b.raw, smaller_magnitude_without_sign)};
  } else {
    return V{_mm512_range_ps(a.raw, b.raw, smaller_magnitude_without_sign)};
  }
#else
  return hn::Min(hn::Abs(a), hn::Abs(b));
#endif
}

/// Moves positive values by `ulps` places.
template <class V>
HWY_INLINE V nudged(V value, int ulps) {
  const hn::DFromV<V> d;
  const hn::RebindToSigned<decltype(d)> di;
  const hn::RebindToUnsigned<decltype(d)> du;
  return hn::BitCast(d, hn::Add(hn::BitCast(du, value), hn::BitCast(du, hn::Set(di, ulps))));
}

/// Calls `visit(d, k)` over a row: with whole vectors, then one lane at a time, so that nothing is
/// read or written past the end.
template <class Real, class Visit>
HWY_INLINE void along_row(Index length, const Visit& visit) {
  Index k = 0;
  for (; k + lanes_of<Real> <= length; k += lanes_of<Real>) visit(Tag<Real>(), k);
  for (; k < length; ++k) visit(hn::CappedTag<Real, 1>(), k);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
