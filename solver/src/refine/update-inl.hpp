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

#include "refine/stencil-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <std::size_t Dims>
class RefinedUpdate {
 public:
  HWY_INLINE void set_terms(const Scheme& scheme, const Stencils<Dims>& stencils) {
    if (scheme.factored && set_factored_terms(scheme, stencils)) return;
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

  static HWY_INLINE V all(double value) { return hn::Set(d, value); }
  static HWY_INLINE V squared(V value) { return hn::Mul(value, value); }

  /// tau_1 is near / near_r and tau_2 is far / far_r; one division serves both and c.
  HWY_INLINE void set_term(const Scheme& scheme, const Stencils<Dims>& stencils, std::size_t k,
                           V near, V far, V near_r, V far_r, V r, V e) {
    const M second = hn::Lt(stencils.far[k], all(infinity<double>));
    const V c = hn::Add(hn::IfThenElse(second, all(1.5), all(1)), e);
    const V both =
        hn::Sub(hn::Mul(hn::Add(near, near), far_r), hn::Mul(hn::Mul(all(0.5), far), near_r));
    const V below = hn::Mul(hn::IfThenElse(second, hn::Mul(near_r, far_r), near_r), c);
    const M used = hn::Lt(stencils.near[k], all(infinity<double>));
    a_[k] =
        hn::IfThenElseZero(used, hn::Div(hn::Mul(hn::IfThenElse(second, both, near), r), below));
    weight_[k] = hn::IfThenElseZero(used, squared(hn::Mul(c, all(scheme.ratio[k]))));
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
      for (std::size_t n = 0; n < 2; ++n) {
        if (n == 1 && !scheme.second_order) break;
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
};

inline constexpr std::size_t batch_vectors = NodeBatch::capacity / lanes_of<double>;

/// In two loops, because one vector's whole update is too long for a CPU to overlap with the next.
template <std::size_t Dims>
HWY_NOINLINE void solve_stencils(const Scheme& scheme, const Stencils<Dims>* stencils,
                                 std::size_t count, double* times) {
  std::array<RefinedUpdate<Dims>, batch_vectors> updates;
  for (std::size_t next = 0; next < count; ++next) updates[next].set_terms(scheme, stencils[next]);
  for (std::size_t next = 0; next < count; ++next) {
    hn::Store(updates[next].root(stencils[next].earliest, stencils[next].step), Tag<double>(),
              times + next * lanes_of<double>);
  }
}

template <std::size_t Dims, class Real>
void update_nodes(const PassInputs<Real>& inputs, const Tile& tile, NodeBatch& batch) {
  // Never true, but without it GCC warns that the stencils may be read before they are set.
  if (batch.count == 0) return;
  constexpr std::size_t lanes = lanes_of<double>;
  static_assert(NodeBatch::padding % lanes == 0);
  const Tag<double> d;
  const std::size_t vectors = (batch.count + lanes - 1) / lanes;
  std::array<Stencils<Dims>, batch_vectors> stencils;
  std::array<Vec<double>, batch_vectors> seeds;
  for (std::size_t next = 0; next < vectors; ++next)
    seeds[next] = fetch_stencils(inputs, tile, batch, next * lanes, stencils[next]);
  solve_stencils(inputs.scheme, stencils.data(), vectors, batch.time.data());
  for (std::size_t next = 0; next < vectors; ++next) {
    const auto kept = hn::Ge(seeds[next], hn::Zero(d));
    double* const time = &batch.time[next * lanes];
    hn::Store(hn::IfThenElse(kept, seeds[next], hn::Load(d, time)), d, time);
    hn::Store(hn::IfThenElse(kept, hn::Set(d, -1), stencils[next].earliest), d,
              &batch.floor[next * lanes]);
  }
}

template <class Real>
void update_batch(const PassInputs<Real>& inputs, const Tile& tile, NodeBatch& batch) {
  (inputs.storage.is_volume() ? update_nodes<3, Real> : update_nodes<2, Real>)(inputs, tile, batch);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
