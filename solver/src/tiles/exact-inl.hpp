// The exact operator of operators/exact.hpp on a vector of nodes, without branches.
#if defined(AMARCH_TILES_EXACT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_EXACT_INL
#undef AMARCH_TILES_EXACT_INL
#else
#define AMARCH_TILES_EXACT_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>

#include "operators/exact.hpp"
#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// `Even` says that every ratio is 1, which saves multiplications that would change nothing.
template <class Real, std::size_t Dims, bool Even>
class ExactLanes {
 public:
  using V = Vec<Real>;
  using M = Mask<Real>;
  using Neighbours = std::array<V, Dims>;

  explicit ExactLanes(const Axes<Real, Dims>& axes) : scalar_{axes} {
    Real total = 0;
    for (std::size_t k = 0; k < Dims; ++k) {
      ratio_[k] = hn::Set(d, axes.ratio[k]);
      weight_[k] = hn::Set(d, axes.weight[k]);
      length_[k] = hn::Set(d, axes.length[k]);
      share_without_[k] =
          hn::Set(d, 1 / (axes.weight[(k + 1) % Dims] + axes.weight[(k + 2) % Dims]));
      total += axes.weight[k];
    }
    total_weight_ = hn::Set(d, total);
    share_ = hn::Set(d, 1 / total);
  }

  /// Lanes where alpha(t) >= s * s. False where t is negative or NaN.
  template <bool AfterFirst = false>
  HWY_INLINE M reaches(V t, const Neighbours& a, V squared_step) const {
    const V first = hn::Sub(t, a[0]);
    V alpha = squared_rise(AfterFirst ? first : hn::Max(first, hn::Zero(d)), 0);
    for (std::size_t k = 1; k < Dims; ++k) {
      alpha = hn::Add(alpha, squared_rise(hn::Max(hn::Sub(t, a[k]), hn::Zero(d)), k));
    }
    return hn::Ge(alpha, squared_step);
  }

  static HWY_INLINE V earliest(const Neighbours& a) {
    const V first_two = hn::Min(a[0], a[1]);
    return Dims == 2 ? first_two : hn::Min(first_two, a[Dims - 1]);
  }

  /// An update that is half done. Callers start several before they finish one.
  struct Trial {
    Neighbours a;
    V step;
    V earliest;
    V guess;
  };

  /// Works in offsets from the earliest neighbour. An offset is capped at the one-sided root, where
  /// the two-sided formula gives that same root, so there are no cases and no infinities.
  HWY_INLINE Trial estimate(const Neighbours& a, V step) const {
    const V base = earliest(a);
    const V squared_step = hn::Mul(step, step);
    if constexpr (sorted) {
      return sorted_estimate(base, hn::Max(a[0], a[1]), step);
    } else if constexpr (Even) {
      return {a, step, base, even_estimate(a, base, step, squared_step)};
    } else {
      Neighbours x;
      Neighbours one_sided;
      for (std::size_t k = 0; k < Dims; ++k) {
        x[k] = hn::Sub(a[k], base);
        one_sided[k] = hn::MulAdd(step, length_[k], x[k]);
      }
      const V cap = earliest(one_sided);
      for (V& offset : x) offset = hn::Min(offset, cap);
      return {a, step, base, uneven_estimate(x, base, squared_step)};
    }
  }

  /// The same as `earliest`, for a trial's neighbours.
  static HWY_INLINE V earliest_of_trial(const Neighbours& a) { return sorted ? a[0] : earliest(a); }

  /// The update in the `wanted` lanes, which have a finite neighbour; anything in the others.
  HWY_INLINE V correct(const Trial& trial, M wanted) const {
    const auto& [a, step, base, guess] = trial;
    const V squared_step = hn::Mul(step, step);
    const M reached = reaches<sorted>(guess, a, squared_step);
    const V result = lowered_where(reached, nudged(guess, 1));
    // Nothing waits for this proof but a branch that is almost never taken.
    const V other = lowered_where(reached, result);
    const M proven = hn::Xor(reached, reaches<sorted>(other, a, squared_step));
    if (HWY_LIKELY(covers<Real>(proven, wanted))) return result;
    return search(a[0], a[1], a[Dims - 1], step, result, hn::AndNot(proven, wanted));
  }

 private:
  static constexpr Tag<Real> d{};
  /// Two equal axes may swap places. With the earlier first, its rise needs no clamp.
  static constexpr bool sorted = Even && Dims == 2;

  HWY_INLINE V squared_rise(V rise, std::size_t k) const {
    if constexpr (!Even) rise = hn::Mul(rise, ratio_[k]);
    return hn::Mul(rise, rise);
  }

  HWY_INLINE Trial sorted_estimate(V base, V later, V step) const {
    const V squared_step = hn::Mul(step, step);
    const V gap = hn::Min(hn::Sub(later, base), step);
    const V root = rough_sqrt(hn::NegMulAdd(gap, gap, hn::Add(squared_step, squared_step)));
    return {{base, later}, step, base, hn::MulAdd(hn::Set(d, Real{0.5}), hn::Add(gap, root), base)};
  }

  HWY_INLINE V even_estimate(const Neighbours& a, V base, V step, V squared_step) const {
    const V half = hn::Set(d, Real{0.5});
    const V twice = hn::Add(squared_step, squared_step);
    const V later = hn::Max(a[0], a[1]);
    const V middle = hn::Min(hn::Max(hn::Min(a[0], a[1]), a[2]), later);
    const V near = hn::Min(hn::Sub(middle, base), step);
    const V far = hn::Min(hn::Sub(hn::Max(later, a[2]), base), step);
    const V between = hn::Sub(far, near);
    // What is left of s * s when t reaches the last neighbour; if anything, that one counts too.
    const V left = hn::NegMulAdd(between, between, hn::NegMulAdd(far, far, squared_step));
    const M three = hn::Gt(left, hn::Zero(d));
    const V discriminant = hn::Add(hn::NegMulAdd(near, near, twice), hn::Max(left, hn::Zero(d)));
    const V sum = hn::IfThenElse(three, hn::Add(near, far), near);
    return hn::MulAdd(hn::IfThenElse(three, share_, half), hn::Add(sum, rough_sqrt(discriminant)),
                      base);
  }

  HWY_INLINE V uneven_estimate(const Neighbours& x, V base, V squared_step) const {
    if constexpr (Dims == 2) {
      const V gap = hn::Sub(x[0], x[1]);
      const V discriminant = hn::NegMulAdd(hn::Mul(weight_[0], gap), hn::Mul(weight_[1], gap),
                                           hn::Mul(total_weight_, squared_step));
      const V sum = hn::MulAdd(weight_[0], x[0], hn::Mul(weight_[1], x[1]));
      return hn::MulAdd(share_, hn::Add(sum, rough_sqrt(discriminant)), base);
    } else {
      const V last = hn::Max(hn::Max(x[0], x[1]), x[2]);
      V left = squared_step;
      for (std::size_t k = 0; k < 3; ++k) {
        const V rise = hn::Sub(last, x[k]);
        left = hn::NegMulAdd(hn::Mul(weight_[k], rise), rise, left);
      }
      // As above; otherwise exactly one axis, the last, is dropped.
      const M two = hn::Le(left, hn::Zero(d));
      std::array<M, 3> dropped;
      dropped[0] = hn::And(two, hn::Eq(x[0], last));
      dropped[1] = hn::AndNot(dropped[0], hn::And(two, hn::Eq(x[1], last)));
      dropped[2] = hn::AndNot(hn::Or(dropped[0], dropped[1]), two);
      V share = share_;
      V sum = hn::Zero(d);
      V rest = squared_step;
      for (std::size_t k = 0; k < 3; ++k) {
        const V term = hn::IfThenZeroElse(dropped[k], hn::Mul(weight_[k], x[k]));
        share = hn::IfThenElse(dropped[k], share_without_[k], share);
        sum = k == 0 ? term : hn::Add(sum, term);
        rest = hn::NegMulAdd(term, x[k], rest);
      }
      const V mean = hn::Mul(sum, share);
      return hn::Add(base, hn::Add(mean, rough_sqrt(hn::Mul(hn::MulAdd(mean, sum, rest), share))));
    }
  }

  /// Within a few steps of a source, an ulp of the time is finer than the estimate. Walks there,
  /// and leaves any lane that is still unproven to the scalar search.
  [[gnu::cold]] HWY_NOINLINE V search(V a0, V a1, V a_last, V step, V t, M unproven) const {
    Neighbours a;
    a[0] = a0;
    a[1] = a1;
    a[Dims - 1] = a_last;
    const V squared_step = hn::Mul(step, step);
    for (int walked = 0; walked < 6; ++walked) {
      const M too_early = hn::AndNot(reaches(t, a, squared_step), unproven);
      const M too_late = hn::And(reaches(nudged(t, -1), a, squared_step), unproven);
      unproven = hn::Or(too_early, too_late);
      if (hn::AllFalse(d, unproven)) return t;
      t = hn::IfThenElse(too_early, nudged(t, 1), hn::IfThenElse(too_late, nudged(t, -1), t));
    }
    auto times = spilled<Real>(t);
    const auto steps = spilled<Real>(hn::IfThenElseZero(unproven, step));
    for (std::size_t lane = 0; lane < times.size(); ++lane) {
      if (steps[lane] == 0) continue;
      Terms<Real, Dims> terms{};
      for (std::size_t k = 0; k < Dims; ++k) terms[k] = spilled<Real>(a[k])[lane];
      times[lane] = scalar_.search(times[lane], terms, steps[lane]);
    }
    return hn::LoadU(d, times.data());
  }

  Neighbours ratio_;
  Neighbours weight_;
  Neighbours length_;
  /// One over the sum of the weights: of all axes, or in 3D of all but one.
  Neighbours share_without_;
  V share_;
  V total_weight_;
  ExactOperator<Real, Dims> scalar_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
