// Vector operations that Highway 1.0 lacks. targets.hpp explains the -inl files and their guards.
#if defined(AMARCH_SIMD_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_SIMD_LANES_INL
#undef AMARCH_SIMD_LANES_INL
#else
#define AMARCH_SIMD_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "geometry/storage.hpp"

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

/// The smaller or the larger of |a| and |b|, for values that are not NaN.
template <bool Larger, class V>
HWY_INLINE V by_magnitude(V a, V b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  constexpr int choice_without_sign = Larger ? 0b1011 : 0b1010;
  if constexpr (sizeof(hn::TFromV<V>) == 8) {
    return V{_mm512_range_pd(a.raw, b.raw, choice_without_sign)};
  } else {
    return V{_mm512_range_ps(a.raw, b.raw, choice_without_sign)};
  }
#else
  return Larger ? hn::Max(hn::Abs(a), hn::Abs(b)) : hn::Min(hn::Abs(a), hn::Abs(b));
#endif
}

template <class V>
HWY_INLINE V min_magnitude(V a, V b) {
  return by_magnitude<false>(a, b);
}

template <class V>
HWY_INLINE V max_magnitude(V a, V b) {
  return by_magnitude<true>(a, b);
}

/// Where every lane is +inf, Highway's emulated `MinOfLanes` gives the largest finite value.
template <class Real>
HWY_INLINE Real least_lane(Vec<Real> vector) {
  std::array<Real, lanes_of<Real>> lanes;
  hn::StoreU(vector, Tag<Real>(), lanes.data());
  return std::ranges::min(lanes);
}

/// Whether `outer` has every lane of `inner`.
template <class Real>
HWY_INLINE bool covers(Mask<Real> outer, Mask<Real> inner) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  if constexpr (sizeof(Real) == 8) {
    return _ktestc_mask8_u8(outer.raw, inner.raw) != 0;
  } else {
    return _ktestc_mask16_u8(outer.raw, inner.raw) != 0;
  }
#else
  return hn::AllFalse(Tag<Real>(), hn::AndNot(outer, inner));
#endif
}

/// Bit k says whether lane k is set.
template <class Real>
HWY_INLINE std::uint32_t lane_bits(Mask<Real> mask) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return mask.raw;
#else
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(Tag<Real>(), mask, bytes.data());
  return bytes[0];
#endif
}

/// mask & (a < b). On AVX-512 that is one instruction, which GCC does not see.
template <class Real>
HWY_INLINE Mask<Real> and_less(Mask<Real> mask, Vec<Real> a, Vec<Real> b) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  if constexpr (sizeof(Real) == 8) {
    return {_mm512_mask_cmp_pd_mask(mask.raw, a.raw, b.raw, _CMP_LT_OQ)};
  } else {
    return {_mm512_mask_cmp_ps_mask(mask.raw, a.raw, b.raw, _CMP_LT_OQ)};
  }
#else
  return hn::And(mask, hn::Lt(a, b));
#endif
}

/// h / v, correctly rounded, for speeds that were read as `Speed`; anything where v is 0.
template <class Speed, class V>
HWY_INLINE V quotient(V h, V v) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // The divider takes four times as long. The error before the last rounding is below 2^-83, and a
  // quotient by a 24-bit number is never within 2^-79 of a point where rounding turns.
  if constexpr (sizeof(Speed) == 4 && std::is_same_v<V, Vec<double>>) {
    const V rough{_mm512_rcp14_pd(v.raw)};
    const V error = hn::NegMulAdd(v, rough, hn::Set(Tag<double>(), 1));
    const V inverse = hn::MulAdd(rough, hn::MulAdd(error, error, error), rough);
    const V near = hn::Mul(h, inverse);
    return hn::MulAdd(hn::NegMulAdd(near, v, h), inverse, near);
  }
#endif
  return hn::Div(h, v);
}

/// Within two ulps, for positive values. AVX-512's own square root takes 30 cycles, one at a time.
template <class V>
HWY_INLINE V rough_sqrt(V x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const hn::DFromV<V> d;
  V inverse;
  if constexpr (sizeof(hn::TFromV<V>) == 8) {
    inverse = V{_mm512_rsqrt14_pd(x.raw)};
  } else {
    inverse = V{_mm512_rsqrt14_ps(x.raw)};
  }
  // The root is near / sqrt(1 - error), and error is below 2^-13.
  const V near = hn::Mul(x, inverse);
  const V error = hn::NegMulAdd(near, inverse, hn::Set(d, 1));
  V series = hn::Set(d, 0.5);
  if constexpr (sizeof(hn::TFromV<V>) == 8) {
    series = hn::MulAdd(hn::MulAdd(hn::Set(d, 0.3125), error, hn::Set(d, 0.375)), error, series);
  }
  return hn::MulAdd(hn::Mul(near, error), series, near);
#else
  return hn::Sqrt(x);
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

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
