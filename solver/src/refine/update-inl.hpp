// The factored and second-order updates. Every operation is correctly rounded and none is fused, so
// all targets give the same bits.
//
// With t = r * tau, r the distance to the source, the upwind slope along an axis is c * (t - a):
//   first order    c = 1 + e      a = r * tau_1 / c
//   second order   c = 3/2 + e    a = r * (2 tau_1 - tau_2 / 2) / c
// where e is the slope of r over r, and the unfactored schemes have r = 1 and e = 0.
#if defined(AMARCH_REFINE_UPDATE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_REFINE_UPDATE_INL
#undef AMARCH_REFINE_UPDATE_INL
#else
#define AMARCH_REFINE_UPDATE_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <limits>

#include "refine/stencil-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// With `Linear`, it also keeps what its derivatives need.
template <std::size_t Dims, bool Factored, bool SecondOrder, bool Linear = false>
class RefinedUpdate {
 public:
  /// Of one axis: a = by_near * near - by_far * far.
  struct LinearTerm {
    Vec<double> a;
    Vec<double> weight;
    Vec<double> by_near;
    Vec<double> by_far;
  };

  HWY_INLINE LinearTerm linear_term(std::size_t k) const {
    return {a_[k], weight_[k], by_near_[k], by_far_[k]};
  }

  HWY_INLINE void set_terms(const Scheme& scheme, const Stencils<Dims>& stencils) {
    if (Factored && set_factored_terms(scheme, stencils)) return;
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k)
      set_term(scheme, stencils, k, stencils.near[k], stencils.far[k], all(1), all(1), all(1),
               all(0));
  }

  /// The t at which the sum of weight * max(t - a, 0)^2 is the step's square. A term counts if the
  /// sum is still short of that at its own a.
  HWY_INLINE Vec<double> root(Vec<double> base, Vec<double> step) const {
    const V squared_step = squared(step);
    Terms x;
    Terms weight;
    for (std::size_t k = 0; k < Dims; ++k) x[k] = hn::Sub(a_[k], base);
    V total = all(0);
    V moment = all(0);
    for (std::size_t k = 0; k < Dims; ++k) {
      V sum = all(0);
      for (std::size_t j = 0; j < Dims; ++j) {
        if (j == k) continue;
        const V rise = hn::Max(hn::Sub(x[k], x[j]), all(0));
        sum = hn::Add(sum, hn::Mul(hn::Mul(weight_[j], rise), rise));
      }
      weight[k] = hn::IfThenElseZero(hn::Lt(sum, squared_step), weight_[k]);
      total = hn::Add(total, weight[k]);
      moment = hn::Add(moment, hn::Mul(weight[k], x[k]));
    }
    const V share = hn::Div(all(1), total);
    const V mean = hn::Mul(moment, share);
    V left = squared_step;
    for (std::size_t k = 0; k < Dims; ++k) {
      const V spread = hn::Sub(x[k], mean);
      left = hn::Sub(left, hn::Mul(hn::Mul(weight[k], spread), spread));
    }
    left = hn::IfThenElseZero(hn::Gt(left, all(0)), left);
    return hn::Add(base, hn::Add(mean, hn::Sqrt(hn::Mul(left, share))));
  }

 private:
  using V = Vec<double>;
  using M = Mask<double>;
  using Terms = std::array<V, Dims>;
  static constexpr Tag<double> d{};
  /// Where the path so far was this much slower than the medium here, the front no longer curves as
  /// the distance does, and factoring would add more error than it removes.
  static constexpr double most_detour = 4;

  static HWY_INLINE V all(double value) {
    return hn::Set(d, value);
  }
  static HWY_INLINE V squared(V value) {
    return hn::Mul(value, value);
  }

  /// tau_1 is near / near_r and tau_2 is far / far_r; one division serves both and c.
  HWY_INLINE void set_term(const Scheme& scheme, const Stencils<Dims>& stencils, std::size_t k,
                           V near, V far, V near_r, V far_r, V r, V e) {
    const M second =
        hn::Lt(SecondOrder ? stencils.far[k] : all(infinity<double>), all(infinity<double>));
    const V c = hn::Add(hn::IfThenElse(second, all(1.5), all(1)), e);
    const V both =
        hn::Sub(hn::Mul(hn::Add(near, near), far_r), hn::Mul(hn::Mul(all(0.5), far), near_r));
    const V below = hn::Mul(hn::IfThenElse(second, hn::Mul(near_r, far_r), near_r), c);
    const M used = hn::Lt(stencils.near[k], all(infinity<double>));
    a_[k] =
        hn::IfThenElseZero(used, hn::Div(hn::Mul(hn::IfThenElse(second, both, near), r), below));
    weight_[k] = hn::IfThenElseZero(used, squared(hn::Mul(c, all(scheme.ratio[k]))));
    if constexpr (Linear) {
      const V share = hn::IfThenElseZero(used, hn::Div(r, below));
      by_near_[k] = hn::Mul(hn::IfThenElse(second, hn::Add(far_r, far_r), all(1)), share);
      // Read without factoring, the source's own time is a constant.
      const M constant = hn::And(hn::Eq(stencils.far[k], all(0)), hn::Eq(e, all(0)));
      by_far_[k] = hn::IfThenElseZero(hn::AndNot(constant, second),
                                      hn::Mul(hn::Mul(all(0.5), near_r), share));
    }
  }

  /// False if no lane is factored. A lane that is not gets the same bits either way.
  HWY_INLINE bool set_factored_terms(const Scheme& scheme, const Stencils<Dims>& stencils) {
    Terms offset;
    Terms length;
    V squared_r = all(0);
    for (std::size_t k = 0; k < Dims; ++k) {
      length[k] = all(scheme.length[k]);
      offset[k] = hn::Mul(hn::Sub(stencils.at[k], all(scheme.source[k])), length[k]);
      squared_r = hn::Add(squared_r, squared(offset[k]));
    }
    const M within = hn::Le(squared_r, all(scheme.radius * scheme.radius));
    if (hn::AllFalse(d, within)) return false;
    const V r = hn::Sqrt(squared_r);
    const V inverse = hn::Div(all(1), squared_r);
    const M direct = hn::And(
        within, hn::Le(stencils.earliest, hn::Mul(hn::Mul(all(most_detour), stencils.step), r)));

#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      const V side = stencils.side[k];
      const V slope = hn::Mul(offset[k], inverse);
      const V e = hn::Mul(hn::Mul(side, slope), length[k]);
      // A front that comes back to the source would make c vanish.
      const M factored = hn::And(direct, hn::Gt(e, all(-0.5)));
      V across = squared(offset[(k + 1) % Dims]);
      if constexpr (Dims == 3) across = hn::Add(across, squared(offset[(k + 2) % Dims]));

      std::array<V, 2> times = {stencils.near[k], stencils.far[k]};
      std::array<V, 2> distances = {all(1), all(1)};
      V at = stencils.at[k];
#pragma GCC unroll 2
      for (std::size_t n = 0; n < (SecondOrder ? 2 : 1); ++n) {
        at = hn::Sub(at, side);
        const V there =
            hn::Add(across, squared(hn::Mul(hn::Sub(at, all(scheme.source[k])), length[k])));
        // At the source itself, tau is the slowness.
        const M is_source = hn::And(factored, hn::Eq(there, all(0)));
        times[n] = hn::IfThenElse(is_source, all(scheme.source_step), times[n]);
        distances[n] = hn::IfThenElse(hn::AndNot(is_source, factored), hn::Sqrt(there), all(1));
      }
      set_term(scheme, stencils, k, times[0], times[1], distances[0], distances[1],
               hn::IfThenElse(factored, r, all(1)), hn::IfThenElseZero(factored, e));

      // The row nearest to a source between nodes has no earlier neighbour across it, and yet r
      // slopes there. Taking tau as level leaves the slope t * e, that is, a = 0.
      const M nearest_row =
          hn::And(hn::And(direct, hn::Eq(side, all(0))), hn::Lt(hn::Abs(offset[k]), length[k]));
      weight_[k] = hn::IfThenElse(nearest_row, squared(slope), weight_[k]);
    }
    return true;
  }

  Terms a_;
  Terms weight_;
  std::array<V, Linear ? Dims : 0> by_near_;
  std::array<V, Linear ? Dims : 0> by_far_;
};

/// Every node stays later than some neighbour, so that rays find no false source.
template <class Real>
Real stored_time(double time, double earliest) {
  if (static_cast<Real>(time) > static_cast<Real>(earliest)) return static_cast<Real>(time);
  return successor(static_cast<Real>(earliest));
}

/// In several loops, because one vector's whole update is too long for a CPU to overlap with the
/// next.
template <std::size_t Dims, bool Factored, bool SecondOrder, class Real>
HWY_FLATTEN void update_nodes(const PassInputs<Real>& inputs, const ReadyNodes& nodes) {
  // Never true, but without it GCC warns that the stencils may be read before they are set.
  if (nodes.count == 0) return;
  constexpr std::size_t lanes = lanes_of<double>;
  static_assert(ReadyNodes::padding % lanes == 0);
  const Tag<double> d;
  const std::size_t vectors = (nodes.count + lanes - 1) / lanes;

  std::array<Stencils<Dims>, ReadyNodes::most / lanes> stencils;
  for (std::size_t next = 0; next < vectors; ++next) {
    fetch_stencils<Dims, Factored, SecondOrder>(inputs, nodes.indices + next * lanes,
                                                nodes.links + next * lanes, stencils[next]);
  }
  std::array<RefinedUpdate<Dims, Factored, SecondOrder>, ReadyNodes::most / lanes> updates;
  for (std::size_t next = 0; next < vectors; ++next)
    updates[next].set_terms(inputs.scheme, stencils[next]);

  HWY_ALIGN std::array<double, ReadyNodes::most> found;
  auto usual = hn::FirstN(d, lanes);
  for (std::size_t next = 0; next < vectors; ++next) {
    const auto time = updates[next].root(stencils[next].earliest, stencils[next].step);
    hn::Store(time, d, &found[next * lanes]);
    // By so much that rounding to `Real` cannot undo it. A kept seed has +inf for its earliest.
    const auto margin = hn::Set(d, 1 + 2 * double{std::numeric_limits<Real>::epsilon()});
    usual = and_less<double>(usual, hn::Mul(stencils[next].earliest, margin), time);
  }

  Real* const times = inputs.times;
  if (HWY_LIKELY(hn::AllTrue(d, usual))) {
    for (std::size_t slot = 0, count = nodes.count; slot < count; ++slot)
      times[nodes.indices[slot]] = static_cast<Real>(found[slot]);
    return;
  }
  for (std::size_t slot = 0; slot < nodes.count; ++slot) {
    if ((nodes.links[slot] & kept_flag) != 0) continue;
    const double earliest = spilled<double>(stencils[slot / lanes].earliest)[slot % lanes];
    times[nodes.indices[slot]] = stored_time<Real>(found[slot], earliest);
  }
}

template <std::size_t Dims, class Real>
void update_in(const PassInputs<Real>& inputs, const ReadyNodes& nodes) {
  if (!inputs.scheme.factored) return update_nodes<Dims, false, true>(inputs, nodes);
  if (!inputs.scheme.second_order) return update_nodes<Dims, true, false>(inputs, nodes);
  update_nodes<Dims, true, true>(inputs, nodes);
}

template <class Real>
void update_batch(const PassInputs<Real>& inputs, const ReadyNodes& nodes) {
  (inputs.storage.is_volume() ? update_in<3, Real> : update_in<2, Real>)(inputs, nodes);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
