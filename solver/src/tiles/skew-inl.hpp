// Turns a column of rows into anti-diagonals and back. See sweep_order.hpp for the layout.
//
// Lanes never change place, so there is no transpose: delaying lane k by k vectors takes one blend
// for each bit of k, against a vector seen 1, 2, 4 or 8 steps earlier.
#if defined(AMARCH_TILES_SKEW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_SKEW_INL
#undef AMARCH_TILES_SKEW_INL
#else
#define AMARCH_TILES_SKEW_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>

#include "float_bits.hpp"
#include "tiles/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Delays lane k by k steps, or with `Undo` by lanes - 1 - k. Starts out full of -inf.
template <class Real, bool Undo, Index Delay = 1, bool Done = (Delay >= lanes_of<Real>)>
class LaneDelay {
 public:
  HWY_INLINE LaneDelay() {
    const Tag<Real> d;
    const hn::RebindToUnsigned<Tag<Real>> du;
    has_bit_ = hn::RebindMask(d, hn::TestBit(hn::Iota(du, 0), hn::Set(du, Delay)));
    for (Vec<Real>& vector : seen_) vector = hn::Set(d, -infinity<Real>);
  }

  HWY_INLINE Vec<Real> operator()(Vec<Real> in) {
    const Vec<Real> out =
        Undo ? hn::IfThenElse(has_bit_, in, seen_[0]) : hn::IfThenElse(has_bit_, seen_[0], in);
    HWY_UNROLL(8)
    for (std::size_t age = 1; age < seen_.size(); ++age) seen_[age - 1] = seen_[age];
    seen_.back() = in;
    return next_(out);
  }

 private:
  std::array<Vec<Real>, Delay> seen_;
  Mask<Real> has_bit_;
  LaneDelay<Real, Undo, 2 * Delay> next_;
};

template <class Real, bool Undo, Index Delay>
class LaneDelay<Real, Undo, Delay, true> {
 public:
  HWY_INLINE Vec<Real> operator()(Vec<Real> in) { return in; }
};

template <bool Mirror, class V>
HWY_INLINE V mirrored(V vector) {
  if constexpr (Mirror) return hn::Reverse(hn::DFromV<V>(), vector);
  return vector;
}

/// Reads `count` rows, `stride` apart, and writes `count + lanes - 1` vectors.
template <bool Mirror, class Real>
HWY_INLINE void skew_column(const Real* rows, Index stride, Index count, Real* skewed) {
  const Tag<Real> d;
  LaneDelay<Real, false> delay;
  for (Index row = 0; row < count; ++row, skewed += lanes_of<Real>) {
    hn::Store(delay(mirrored<Mirror>(hn::Load(d, rows + row * stride))), d, skewed);
  }
  HWY_UNROLL(16)
  for (Index extra = 1; extra < lanes_of<Real>; ++extra, skewed += lanes_of<Real>) {
    hn::Store(delay(hn::Set(d, -infinity<Real>)), d, skewed);
  }
}

template <bool Mirror, class Real>
HWY_INLINE void unskew_column(const Real* skewed, Index count, Real* rows, Index stride) {
  const Tag<Real> d;
  LaneDelay<Real, true> delay;
  HWY_UNROLL(16)
  for (Index extra = 1; extra < lanes_of<Real>; ++extra, skewed += lanes_of<Real>) {
    delay(hn::Load(d, skewed));
  }
  for (Index row = 0; row < count; ++row, skewed += lanes_of<Real>) {
    hn::Store(mirrored<Mirror>(delay(hn::Load(d, skewed))), d, rows + row * stride);
  }
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
