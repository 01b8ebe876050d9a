// The factored and second-order operator. The march, the residual and the derivatives all use this
// one definition. Every operation is correctly rounded and none is fused, so all vector targets
// give the same bits.
//
// On each axis, the upwind side is that of the earlier neighbour, `near`, and `far` lies beyond it.
// Write t = r * tau, where r is the distance to the source. The upwind slope is then c * (t - a):
//
//   first order    c = 1 + e      a = r * tau_near / c
//   second order   c = 3/2 + e    a = r * (2 tau_near - tau_far / 2) / c       if far < near
//
// Here e is the slope of r, over r. Without factoring, r is 1 and e is 0. For a set of axes, the
// root is the larger t at which the squares of their slopes add up to the square of the step. The
// result starts as the earliest root of one axis alone. The root of the two earliest axes replaces
// it, and then that of three, if the old and the new are both later than each axis's gate,
// max(a, near).
//
// The operator is not monotone: an earlier `far` gives a later result. But it is causal: a
// neighbour at or after the result has no effect on it. So the earliest time depends on no other,
// the next only on that one, and by induction the equations have one solution, however it is found.
// That holds to the last bit because a root is rejected rather than clamped to a gate, and is
// strictly later than every time that it used.
//
// On a warped grid each side has its own edge, and 3/2 and the weights of `near` and `far` follow
// from the edges' lengths. There the later side may be so much nearer that the front comes sooner
// by it. So the result is no later than the way from any later side, which is causal too.
//
// While a march runs, a seed that keeps its time is stored negated. No `far` is then less than it,
// so no stencil reaches through a seed, and the two sides of a contour stay apart.
#if defined(AMARCH_OPERATORS_ACCURATE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_OPERATORS_ACCURATE_INL
#undef AMARCH_OPERATORS_ACCURATE_INL
#else
#define AMARCH_OPERATORS_ACCURATE_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <limits>

#include "operators/warp-inl.hpp"
#include "problem/instance.hpp"
#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class V, std::size_t Dims>
HWY_INLINE V squared_length(const std::array<V, Dims>& offset) {
  V sum = hn::Add(hn::Mul(offset[0], offset[0]), hn::Mul(offset[1], offset[1]));
  if constexpr (Dims == 3) sum = hn::Add(sum, hn::Mul(offset[2], offset[2]));
  return sum;
}

/// t / r for a time that is not negated. At the source, where both are 0, it is the step.
template <class V>
HWY_INLINE V tau_of(V time, V squared_r, V inverse_r, V source_step) {
  return hn::IfThenElse(hn::Gt(squared_r, hn::Zero(hn::DFromV<V>())), hn::Mul(time, inverse_r),
                        hn::Add(time, source_step));
}

/// `upwind_on` for vectors of stored times: the lanes in which the low side is upwind.
/// `low_wins_ties` has the integer 1 or 0 in each lane.
template <class V, class Integers>
HWY_INLINE auto upwind_lanes(V below, V above, Integers low_wins_ties) {
  const hn::DFromV<Integers> di;
  // As integers, "less or equal" is "less than one more".
  return hn::RebindMask(hn::DFromV<V>(),
                        hn::Lt(hn::BitCast(di, hn::Abs(below)),
                               hn::Add(hn::BitCast(di, hn::Abs(above)), low_wins_ties)));
}

/// A `Stencil` gives it, for term k and for `nodes` of 1 or 2:
///
///   time(k, high, nodes)    a time as it is stored; +inf where there is no node
///   low_wins_ties(k)        the integer 1 where its low side is the grid's, and 0 where flipped
///   offset(k)               from the source to the node, towards its high side
///   inverse_r()             at the node
///   tau(k, low, nodes, t)   of the node on the side that the mask `low` says, whose time is t
///
/// On a warped grid, in place of `offset`:
///
///   rows()                  the node's, as operators/warp-inl.hpp reads them
///   speedup(axis)           on an axis that has one for each node
///   distance()              a `ConeDistance`, of which the square is not needed
template <class D, std::size_t Dims, bool Factored, bool SecondOrder, bool Warped = false>
class AccurateOperator {
 public:
  using Real = hn::TFromD<D>;
  using V = hn::Vec<D>;
  using M = hn::Mask<D>;
  using PerAxis = std::array<V, Dims>;

  /// What one axis adds to the equation: weight * (t - a)^2.
  struct Term {
    V gate;
    V a;
    V weight;
  };

  /// How a term came about, which the derivatives need.
  struct Upwind {
    M low;
    V near;
    V far;
    M second_order;
    M factored;
    /// a over the time, or tau, that is extrapolated from `near` and `far`.
    V gain;
    Term term;
    /// The root for this axis alone, and the least that it may be.
    V alone;
    V floor;
    /// If it is factored: c, and e over the node's offset from the source.
    V c;
    V e_per_offset;
    /// The rest is for a warped grid: the upwind edge, as in `Column`, and the time on the other
    /// side with the arrival from there.
    V length;
    V ratio;
    V steepness;
    V extrapolation;
    V other;
    V from_other;
  };
  using Upwinds = std::array<Upwind, Dims>;

  /// An update half done.
  struct Trial {
    /// In a volume, the one with the latest gate is last.
    std::array<Term, Dims> terms;
    V earliest_alone;
    /// The square of the step, and what of it the first two terms must make up by themselves.
    V square;
    V pair_square;
    /// On a warped grid, the earliest arrival from a later side.
    V bound;
  };

  /// The first two are +inf unless they count.
  struct Roots {
    V pair;
    V triple;
    V result;
  };

  HWY_INLINE explicit AccurateOperator(const Instance<Real>& instance)
      : ratio_(instance.storage.template ratios<Real, Dims>()),
        warp_(instance.warp.get()),
        has_idle_axes_(instance.cone && instance.cone->is_between_nodes) {
    for (std::size_t k = 0; k < Dims; ++k) length_[k] = 1 / ratio_[k];
  }

  /// The first half of an update. For a closed node the result is anything.
  template <class Stencil>
  HWY_INLINE Trial start(const Stencil& stencil, V step, Upwinds& upwind) const {
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) choose_side(stencil, k, upwind[k]);
    PerAxis steps;
    steps.fill(step);
    PerAxis lengths;
    Trial trial;
    trial.square = trial.pair_square = hn::Mul(step, step);
    if constexpr (Warped) {
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) {
        measure_edges(stencil, k, step, upwind[k]);
        trial.bound = k == 0 ? upwind[k].from_other : hn::Min(trial.bound, upwind[k].from_other);
      }
    }
    if constexpr (Factored) {
      const Place place = place_of(stencil, step, upwind);
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k)
        lengths[k] = set_factored_term(stencil, k, place, upwind[k]);
      if (has_idle_axes_) spare_idle_axes(place, upwind, steps, trial.pair_square);
    } else {
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) lengths[k] = set_term(k, upwind[k]);
    }
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      Upwind& own = upwind[k];
      own.floor = just_after(own.near);
      own.alone = hn::Max(hn::Add(own.term.a, hn::Mul(steps[k], lengths[k])), own.floor);
      trial.earliest_alone = k == 0 ? own.alone : hn::Min(trial.earliest_alone, own.alone);
      trial.terms[k] = own.term;
    }
    if constexpr (Dims == 3) {
      put_in_order(trial.terms[0], trial.terms[1]);
      put_in_order(trial.terms[1], trial.terms[2]);
    }
    return trial;
  }

  /// Terms join one by one into a total weight, a mean of their a, and a spread around that.
  static HWY_INLINE Roots roots(const Trial& trial) {
    const V base = trial.terms[0].a;
    V weight = trial.terms[0].weight;
    V gate = trial.terms[0].gate;
    V mean = all(0);
    V spread = all(0);
    V result = trial.earliest_alone;
    std::array<V, 2> found = {all(infinity<Real>), all(infinity<Real>)};
#pragma GCC unroll 2
    for (std::size_t k = 1; k < Dims; ++k) {
      const Term& term = trial.terms[k];
      const V total = hn::Add(weight, term.weight);
      const V inverse = hn::Div(all(1), total);
      const V gap = k == 1 ? hn::Sub(term.a, base) : hn::Sub(hn::Sub(term.a, base), mean);
      const V shift = hn::Mul(hn::Mul(term.weight, gap), inverse);
      const V added = hn::Mul(hn::Mul(weight, gap), shift);
      mean = k == 1 ? shift : hn::Add(mean, shift);
      spread = k == 1 ? added : hn::Add(spread, added);
      weight = total;
      gate = hn::Max(gate, term.gate);
      const V left = hn::Sub(k + 1 < Dims ? trial.pair_square : trial.square, spread);
      // Where there is no root this is NaN, which is later than no gate.
      const V root = hn::Add(base, hn::Add(mean, hn::Sqrt(hn::Mul(left, inverse))));
      const M counts = hn::And(hn::Gt(root, gate), hn::Gt(result, gate));
      found[k - 1] = hn::IfThenElse(counts, root, found[k - 1]);
      result = hn::IfThenElse(counts, root, result);
    }
    return {found[0], found[1], result};
  }

  /// The second half.
  static HWY_INLINE V finish(const Trial& trial) {
    if constexpr (Warped) return hn::Min(roots(trial).result, trial.bound);
    return roots(trial).result;
  }

  static HWY_INLINE V just_after(V time) {
    return hn::Mul(time, all(1 + std::numeric_limits<Real>::epsilon()));
  }

  /// In a volume, the lanes in which each axis is the one left out of the pair.
  static HWY_INLINE std::array<M, 3> left_out(const Upwinds& upwind) {
    const V first = upwind[0].term.gate;
    const V second = upwind[1].term.gate;
    const M not_last = hn::Lt(upwind[Dims - 1].term.gate, hn::Max(first, second));
    const M first_later = hn::Lt(second, first);
    return {hn::And(first_later, not_last), hn::AndNot(first_later, not_last), hn::Not(not_last)};
  }

  /// A node as the source sees it.
  struct Place {
    PerAxis offset;
    V r;
    V inverse_square;
    M is_direct;
    /// On a warped grid.
    std::array<M, Dims> is_nearest;
  };

  template <class Stencil>
  HWY_INLINE Place place_of(const Stencil& stencil, V step, const Upwinds& upwind) const {
    Place place;
    V earliest = upwind[0].near;
#pragma GCC unroll 3
    for (std::size_t k = 1; k < Dims; ++k) earliest = hn::Min(earliest, upwind[k].near);
    V inverse;
    if constexpr (Warped) {
      const ConeDistance<V> distance = stencil.distance();
      inverse = distance.inverse;
      place.r = distance.r;
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) {
        const std::size_t axis = axis_of<Dims>(k);
        const V slope = cone_slope(*warp_, stencil.rows(), axis);
        place.is_nearest[k] =
            hn::Le(hn::Abs(slope), stencil.rows().column(axis, Column::nearest_within));
        place.offset[k] = warp_->has_arcs ? hn::Mul(slope, distance.steeper) : slope;
        if (warp_->speedups[axis])
          place.offset[k] = hn::Mul(place.offset[k], stencil.speedup(axis));
      }
    } else {
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) place.offset[k] = stencil.offset(k);
      inverse = stencil.inverse_r();
      place.r = hn::Mul(squared_length(place.offset), inverse);
    }
    place.inverse_square = hn::Mul(inverse, inverse);
    place.is_direct = hn::Le(earliest, hn::Mul(hn::Mul(all(most_detour), step), place.r));
    return place;
  }

  /// Whether the node is on the row nearest to a source between nodes. `spare_idle_axes` says why
  /// that matters.
  [[nodiscard]] HWY_INLINE M is_idle(const Place& place, std::size_t k) const {
    if constexpr (Warped) return place.is_nearest[k];
    return hn::Le(hn::Abs(place.offset[k]), all(idle_within * length_[k]));
  }

 private:
  static constexpr D d{};
  /// Where the path so far was this much slower than the medium here, the front no longer curves as
  /// the distance does, and factoring would add more error than it removes.
  static constexpr Real most_detour = 4;
  /// In nodes. Well over a half, since of two rows that are about as near, either may be the first.
  static constexpr Real idle_within = 0.75;

  static HWY_INLINE V all(Real value) {
    return hn::Set(d, value);
  }

  template <class Stencil>
  static HWY_INLINE void choose_side(const Stencil& stencil, std::size_t k, Upwind& own) {
    const V below = stencil.time(k, false, 1);
    const V above = stencil.time(k, true, 1);
    own.low = upwind_lanes(below, above, stencil.low_wins_ties(k));
    own.near = hn::Min(hn::Abs(below), hn::Abs(above));
    if constexpr (Warped) own.other = hn::Max(hn::Abs(below), hn::Abs(above));
    own.far = own.near;
    own.second_order = own.factored = hn::FirstN(d, 0);
    if constexpr (SecondOrder) {
      own.far =
          hn::Abs(hn::IfThenElse(own.low, stencil.time(k, false, 2), stencil.time(k, true, 2)));
      own.second_order = hn::Lt(own.far, hn::IfThenElse(own.low, below, above));
    }
  }

  template <class Stencil>
  HWY_INLINE void measure_edges(const Stencil& stencil, std::size_t k, V step, Upwind& own) const {
    const std::size_t axis = axis_of<Dims>(k);
    const auto rows = stencil.rows();
    const auto upwind = [&](std::size_t which) HWY_ATTR {
      return hn::IfThenElse(own.low, rows.column(axis, which), rows.column(axis, which + 1));
    };
    V longer = stretched(all(1), *warp_, rows, axis, Column::stretch);
    own.ratio = stretched(upwind(Column::ratio), *warp_, rows, axis, Column::shrink);
    if (warp_->speedups[axis]) {
      longer = hn::Div(longer, stencil.speedup(axis));
      own.ratio = hn::Mul(own.ratio, stencil.speedup(axis));
    }
    own.length = hn::Mul(upwind(Column::length), longer);
    if constexpr (SecondOrder) {
      own.steepness = upwind(Column::steepness);
      own.extrapolation = upwind(Column::extrapolation);
      own.second_order = hn::And(own.second_order, hn::Gt(own.extrapolation, all(0)));
    }
    const V across = hn::IfThenElse(own.low, rows.column(axis, Column::length + 1),
                                    rows.column(axis, Column::length));
    own.from_other =
        hn::Max(hn::Add(own.other, hn::Mul(step, hn::Mul(across, longer))), just_after(own.other));
  }

  static HWY_INLINE V by_order(const Upwind& own, V first_order, V second_order) {
    return SecondOrder ? hn::IfThenElse(own.second_order, second_order, first_order) : first_order;
  }

  static HWY_INLINE V extrapolated(const Upwind& own, V near, V far) {
    if constexpr (!SecondOrder) return near;
    return by_order(
        own, near,
        hn::Add(near, hn::Mul(hn::Sub(near, far), Warped ? own.extrapolation : all(Real{1} / 3))));
  }

  static HWY_INLINE V steepness_of(const Upwind& own) {
    if constexpr (!SecondOrder) return all(1);
    return by_order(own, all(1), Warped ? own.steepness : all(1.5));
  }

  /// These two return the axis's spacing over c.
  HWY_INLINE V set_term(std::size_t k, Upwind& own) const {
    const V a = extrapolated(own, own.near, own.far);
    own.gain = all(1);
    if constexpr (Warped) {
      const V slope = SecondOrder ? hn::Mul(own.ratio, steepness_of(own)) : own.ratio;
      own.term = {a, a, hn::Mul(slope, slope)};
      return SecondOrder ? hn::Div(own.length, steepness_of(own)) : own.length;
    }
    const Real steeper = Real{1.5} * ratio_[k];
    own.term = {a, a, by_order(own, all(ratio_[k] * ratio_[k]), all(steeper * steeper))};
    return by_order(own, all(length_[k]), all(length_[k] * (Real{2} / 3)));
  }

  template <class Stencil>
  HWY_INLINE V set_factored_term(const Stencil& stencil, std::size_t k, const Place& place,
                                 Upwind& own) const {
    const V towards_high = hn::Mul(hn::Mul(place.offset[k], Warped ? own.length : all(length_[k])),
                                   place.inverse_square);
    const V e = hn::IfThenElse(own.low, towards_high, hn::Neg(towards_high));
    // A front that comes back to the source would make c vanish.
    own.factored = hn::And(place.is_direct, hn::Gt(e, all(-0.5)));
    const V unfactored_c = steepness_of(own);
    const V c = hn::IfThenElse(own.factored, hn::Add(unfactored_c, e), unfactored_c);
    own.c = c;
    const V per_offset = hn::Mul(Warped ? own.length : all(length_[k]), place.inverse_square);
    own.e_per_offset = hn::IfThenElse(own.low, per_offset, hn::Neg(per_offset));
    // One division for all axes would let a later neighbour change the rounding.
    const V quotient = hn::Div(Warped ? all(1) : unfactored_c, c);
    const V share = Warped ? hn::Mul(unfactored_c, quotient) : quotient;
    const V near = hn::IfThenElse(own.factored, stencil.tau(k, own.low, 1, own.near), own.near);
    V far = near;
    if constexpr (SecondOrder)
      far = hn::IfThenElse(own.factored, stencil.tau(k, own.low, 2, own.far), own.far);
    own.gain = hn::IfThenElse(own.factored, hn::Mul(place.r, share), share);
    const V a = hn::Mul(extrapolated(own, near, far), own.gain);
    const V slope = hn::Mul(c, Warped ? own.ratio : all(ratio_[k]));
    own.term = {hn::Max(a, own.near), a, hn::Mul(slope, slope)};
    if constexpr (Warped) return hn::Mul(quotient, own.length);
    return hn::Mul(share, by_order(own, all(length_[k]), all(length_[k] * (Real{2} / 3))));
  }

  /// On the row nearest to a source between nodes, both neighbours across the row are later, and
  /// yet the time slopes that way as r does. A root without that axis has less of the step to make
  /// up. Elsewhere this changes no bit, so it is skipped.
  HWY_INLINE void spare_idle_axes(const Place& place, const Upwinds& upwind, PerAxis& steps,
                                  V& pair_square) const {
    M any = hn::FirstN(d, 0);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) any = hn::Or(any, is_idle(place, k));
    if (HWY_LIKELY(hn::AllFalse(d, any))) return;
    PerAxis shares;
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      const V share = hn::Mul(hn::Mul(place.offset[k], place.offset[k]), place.inverse_square);
      shares[k] = hn::IfThenElseZero(hn::And(is_idle(place, k), place.is_direct), share);
    }
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      V left = hn::Sub(all(1), shares[(k + 1) % Dims]);
      if constexpr (Dims == 3) left = hn::Sub(left, shares[(k + 2) % Dims]);
      steps[k] = hn::Mul(steps[k], hn::Sqrt(hn::Max(left, all(0))));
    }
    if constexpr (Dims == 3) {
      const std::array<M, 3> out = left_out(upwind);
      const V share =
          hn::IfThenElse(out[0], shares[0], hn::IfThenElse(out[1], shares[1], shares[2]));
      pair_square = hn::Mul(pair_square, hn::Sub(all(1), share));
    }
  }

  static HWY_INLINE void put_in_order(Term& first, Term& second) {
    const M swap = hn::Lt(second.gate, first.gate);
    const Term was = first;
    first.gate = hn::Min(was.gate, second.gate);
    second.gate = hn::Max(was.gate, second.gate);
    // Without factoring, a is the gate.
    first.a = Factored ? hn::IfThenElse(swap, second.a, was.a) : first.gate;
    second.a = Factored ? hn::IfThenElse(swap, was.a, second.a) : second.gate;
    first.weight = hn::IfThenElse(swap, second.weight, was.weight);
    second.weight = hn::IfThenElse(swap, was.weight, second.weight);
  }

  /// The smallest spacing over each axis's, and the reverse.
  std::array<Real, Dims> ratio_;
  std::array<Real, Dims> length_ = {};
  const Warp<Real>* warp_;
  bool has_idle_axes_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
