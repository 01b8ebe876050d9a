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

template <class Real>
HWY_INLINE std::array<Real, lanes_of<Real>> spilled(Vec<Real> vector) {
  std::array<Real, lanes_of<Real>> lanes;
  hn::StoreU(vector, Tag<Real>(), lanes.data());
  return lanes;
}

/// Calls `visit(d, first)` on vectors that cover `count` lanes and reach no further. The last may
/// overlap the one before.
template <class Lane, class Visit>
HWY_INLINE void for_each_vector(Index count, const Visit& visit) {
  const Index last = count - lanes_of<Lane>;
  if (last < 0) {
    for (Index next = 0; next < count; ++next) visit(hn::CappedTag<Lane, 1>(), next);
    return;
  }
  for (Index next = 0; next < count; next += lanes_of<Lane>)
    visit(Tag<Lane>(), std::min(next, last));
}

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

/// As many vectors as one has lanes.
template <class Real>
using Square = Vec<Real>[lanes_of<Real>];

template <class Real>
HWY_INLINE void transpose([[maybe_unused]] Square<Real>& rows) {
#if HWY_TARGET != HWY_SCALAR
  constexpr std::size_t size = lanes_of<Real>;
  constexpr std::size_t half = size / 2;
  const Tag<Real> d;
  Square<Real> last;
#pragma GCC unroll 16
  for (std::size_t round = 1; round < size; round *= 2) {
#pragma GCC unroll 16
    for (std::size_t row = 0; row < size; ++row) last[row] = rows[row];
#pragma GCC unroll 16
    for (std::size_t row = 0; row < half; ++row) {
#if HWY_TARGET == HWY_AVX2
      // AVX2 shuffles cheaply only within halves. So the quarters of the square change places
      // first, and then each is transposed.
      if (round == 1) {
        rows[row] = hn::ConcatLowerLower(d, last[row + half], last[row]);
        rows[row + half] = hn::ConcatUpperUpper(d, last[row + half], last[row]);
      } else {
        const std::size_t from = row + row / (half / 2) * (half / 2);
        rows[2 * row] = hn::InterleaveLower(d, last[from], last[from + half / 2]);
        rows[2 * row + 1] = hn::InterleaveUpper(d, last[from], last[from + half / 2]);
      }
#else
      rows[row] = hn::ConcatEven(d, last[2 * row + 1], last[2 * row]);
      rows[row + half] = hn::ConcatOdd(d, last[2 * row + 1], last[2 * row]);
#endif
    }
  }
#endif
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

/// The reverse.
template <class Real>
HWY_INLINE Mask<Real> mask_of(std::uint32_t bits) {
  const std::array<std::uint8_t, 8> bytes = {static_cast<std::uint8_t>(bits),
                                             static_cast<std::uint8_t>(bits >> 8U)};
  return hn::LoadMaskBits(Tag<Real>(), bytes.data());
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

/// Moves the positive values in some lanes one place down.
template <class V, class M>
HWY_INLINE V lowered_where(M mask, V value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, nudged(value, -1), value);
#else
  // As an integer, a lane of the mask is -1.
  const hn::DFromV<V> d;
  const hn::RebindToUnsigned<decltype(d)> du;
  return hn::BitCast(d, hn::Add(hn::BitCast(du, value), hn::BitCast(du, hn::VecFromMask(d, mask))));
#endif
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
