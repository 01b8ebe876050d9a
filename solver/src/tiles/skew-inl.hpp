// Turns a tile's rows into anti-diagonals and back. See sweep_order.hpp for the layout.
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

#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"
#include "tiles/kernel.hpp"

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
  HWY_UNROLL(4)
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
  HWY_UNROLL(4)
  for (Index row = 0; row < count; ++row, skewed += lanes_of<Real>) {
    hn::Store(mirrored<Mirror>(delay(hn::Load(d, skewed))), d, rows + row * stride);
  }
}

/// The plain tile as a sweep sees it, in steps of rows, slices and columns.
template <class Real>
struct FlippedView {
  FlippedView(const PlainTile<Real>& tile, AxisSet flipped)
      : count{tile.extent[0], tile.extent[1], ceil_div(tile.extent[2], lanes_of<Real>)},
        stride{tile.stride[0], tile.stride[1], lanes_of<Real>},
        origin(tile.origin) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!contains(flipped, axis)) continue;
      origin += (count[axis] - 1) * stride[axis];
      stride[axis] = -stride[axis];
    }
  }

  [[nodiscard]] Index column(Index slice, Index column) const {
    return origin + slice * stride[1] + column * stride[2];
  }

  Index3 count;
  Index3 stride;
  Index origin;
};

/// Skews the slices from `first` to before `end`, each with its halo rows.
template <bool Mirror, class Real>
HWY_NOINLINE void skew_slices(const Real* plain, FlippedView<Real> view, Index first, Index end,
                              SkewedLayout layout, Real* skewed) {
  for (Index slice = first; slice < end; ++slice) {
    for (Index column = 0; column < view.count[2]; ++column) {
      skew_column<Mirror>(plain + view.column(slice, column) - view.stride[0], view.stride[0],
                          view.count[0] + 2, skewed + layout.offset(slice, column, -1));
    }
  }
}

/// The halo column before the tile or after it, of which a sweep reads only the nearest lane.
template <class Real>
HWY_NOINLINE void skew_side(const Real* plain, FlippedView<Real> view, bool before,
                            SkewedLayout layout, Real* skewed) {
  constexpr Index lanes = lanes_of<Real>;
  const Index column = before ? -1 : view.count[2];
  const Index lane = before == (view.stride[2] > 0) ? lanes - 1 : 0;
  for (Index slice = 0; slice < view.count[1]; ++slice) {
    const Real* from = plain + view.column(slice, column) + lane;
    Real* to = skewed + layout.offset(slice, column, before ? lanes - 1 : 0);
    for (Index row = 0; row < view.count[0]; ++row) {
      hn::Store(hn::Set(Tag<Real>(), from[row * view.stride[0]]), Tag<Real>(), to + row * lanes);
    }
  }
}

template <bool Mirror, class Real>
HWY_NOINLINE void unskew_slices(const Real* skewed, SkewedLayout layout, FlippedView<Real> view,
                                Real* plain) {
  for (Index slice = 0; slice < view.count[1]; ++slice) {
    for (Index column = 0; column < view.count[2]; ++column) {
      unskew_column<Mirror>(skewed + layout.offset(slice, column, 0), view.count[0],
                            plain + view.column(slice, column), view.stride[0]);
    }
  }
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
