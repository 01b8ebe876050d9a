// The smallest floating-point t with alpha(t) >= s * s, where every operation in
//   p[k] = max(t - a[k], 0) * r[k],   alpha(t) = (p[0] * p[0] + p[1] * p[1]) + p[2] * p[2]
// is rounded to nearest. Each operation is monotone, so the result is too, and it is later than the
// earliest a[k]: updates in any order reach one fixed point, bit for bit.
//
// A formula gives an estimate, and alpha on both sides of it proves or corrects the answer. The
// estimate's accuracy therefore decides only the speed. tiles/exact-inl.hpp is the vector form.
#pragma once

#include <algorithm>
#include <cmath>

#include "operators/rearranged.hpp"

namespace amarch::solver {

template <class Real, std::size_t Dims>
struct ExactOperator {
  Axes<Real, Dims> axes;

  /// Whether alpha(t) >= s * s, for finite t. That is, whether the update is at most t.
  [[nodiscard]] bool reaches(Real t, const Terms<Real, Dims>& a, Real step) const {
    Real alpha = 0;
    for (std::size_t k = 0; k < Dims; ++k) {
      // max(t - a, 0) to the bit, in a form that compiles without a branch.
      const Real p = (t - std::min(a[k], t)) * axes.ratio[k];
      alpha = k == 0 ? p * p : alpha + p * p;
    }
    return alpha >= step * step;
  }

  /// Some a[k] must be finite.
  Real operator()(const Terms<Real, Dims>& a, Real step) const {
    const Real estimate = estimate_root(a, step);
    // The estimate is rounded to nearest and the answer up, so it is usually this or the next.
    // The three tests do not wait for each other.
    const auto bits = std::bit_cast<Bits<Real>>(estimate);
    const bool reached = reaches(estimate, a, step);
    const bool reached_below = reaches(std::bit_cast<Real>(bits - 1), a, step);
    const bool reached_above = reaches(std::bit_cast<Real>(bits + 1), a, step);
    if (!reached_below && reached_above && estimate < std::numeric_limits<Real>::max()) [[likely]]
      return std::bit_cast<Real>(bits + Bits<Real>{!reached});
    return search(estimate, a, step);
  }

  [[nodiscard]] Real estimate_root(const Terms<Real, Dims>& a, Real step) const {
    const Real base = earliest(a);
    if constexpr (Dims == 2) {
      // The general formula, with its constants taken out of the chain that each update waits for.
      const std::size_t first = a[1] < a[0] ? 1 : 0;
      const Real gap = std::max(a[0], a[1]) - base;
      const Real one_sided = step * axes.length[first];
      if (gap >= one_sided) return base + one_sided;
      const Real square =
          axes.weight_sum * (step * step) - axes.weight[0] * axes.weight[1] * (gap * gap);
      return base + (axes.weight[1 - first] * gap + std::sqrt(std::max(square, Real{0}))) *
                        axes.inverse_weight_sum;
    } else {
      Terms<Real, Dims> offsets{};
      for (std::size_t k = 0; k < Dims; ++k) offsets[k] = a[k] - base;
      return base + upwind_root<RearrangedQuadratic>(offsets, axes, step);
    }
  }

  /// The answer, from any estimate at all.
  [[nodiscard, gnu::noinline]] Real search(Real estimate, Terms<Real, Dims> a, Real step) const {
    const auto reached = [&](Real t) { return reaches(t, a, step); };
    constexpr Real slack = 4 * std::numeric_limits<Real>::epsilon();
    const Real low = estimate * (1 - slack);
    const Real high = estimate * (1 + slack);
    if (low > 0 && high < infinity<Real> && !reached(low) && reached(high)) {
      return first_where(low, high, reached);
    }
    return first_where(earliest(a), infinity<Real>, reached);
  }
};

}  // namespace amarch::solver
