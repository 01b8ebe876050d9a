// Compiled for each vector target. simd/targets.hpp explains how.
#include "derivatives/substitution.hpp"

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "derivatives/substitution.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Forward, a node takes the changes upwind with its own weights. Backward, it takes the
/// multipliers of the nodes that were computed from it, with theirs.
template <std::size_t Dims, bool SecondOrder, Pass Way>
struct Substitution : TriangularSystem {
  HWY_FLATTEN void operator()(const ReadyNodes& ready) const {
    const FaceLinks& waits = ready.links.before(Way);
    prefetch_onward(ready);
#pragma GCC unroll 4
    for (std::size_t side = 0; side < 2 * (Dims - 1); ++side) {
      const std::size_t face = face_of(axis_of<Dims>(side / 2), side % 2 == 1);
      if (const NodeSet nodes = ready.nodes & waits[face]; nodes != 0)
        from_rows(ready.first, nodes, side / 2, face);
    }
    const Index first = ready.first.index;
    for (NodeSet rest = ready.nodes & waits[face_of(2, false)]; rest != 0;) {
      const NodeRange each = take_range(rest);
      along_row<false>(first + each.first, each.end - each.first);
    }
    for (NodeSet rest = ready.nodes & waits[face_of(2, true)]; rest != 0;) {
      const NodeRange each = take_range(rest);
      along_row<true>(first + each.end - 1, each.end - each.first);
    }
  }

 private:
  /// Far from the paths that matter, values fade into subnormal numbers, which many CPUs compute
  /// slowly.
  static constexpr double dust = 0x1p-960;

  /// What makes a weight positive if it points across the face.
  static constexpr double sign_for(std::size_t face) {
    return is_high(face) == (Way == Pass::backward) ? 1 : -1;
  }

  /// A tile's rows are too short and too far apart for the hardware to foresee.
  HWY_INLINE void prefetch_onward(const ReadyNodes& ready) const {
    const FaceLinks& onward = ready.links.after(Way);
    const bool goes_up =
        std::popcount(ready.nodes & onward[1]) > std::popcount(ready.nodes & onward[0]);
    const Index ahead = ready.first.index + (goes_up ? 3 : -3) * storage.stride[0];
    if (ahead < 0 || ahead + segment_size > storage.size()) return;
    for (Index at = std::countr_zero(ready.nodes); at < 64 - std::countl_zero(ready.nodes);
         at += 8) {
      __builtin_prefetch(values + ahead + at);
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) {
        __builtin_prefetch(weights.near[k] + ahead + at);
        if constexpr (SecondOrder) __builtin_prefetch(weights.far[k] + ahead + at);
      }
    }
  }

  /// Adds or subtracts what some nodes get from those `step` away. No others may be read.
  template <bool Adds>
  HWY_INLINE void pull(Index first, NodeSet nodes, std::size_t face, const double* all_weights,
                       Index step) const {
    double* const own = values + first;
    const double* const sizes = all_weights + first + (Way == Pass::backward ? step : 0);
    const auto take = [&](auto d, Index at) HWY_ATTR {
      const auto weight = hn::Mul(hn::LoadU(d, sizes + at), hn::Set(d, sign_for(face)));
      const auto part = parts_of(hn::LoadU(d, own + step + at), weight);
      const auto sum =
          Adds ? hn::Add(hn::LoadU(d, own + at), part) : hn::Sub(hn::LoadU(d, own + at), part);
      hn::StoreU(hn::IfThenZeroElse(hn::Lt(hn::Abs(sum), hn::Set(d, dust)), sum), d, own + at);
    };
    while (nodes != 0) {
      auto [at, end] = take_range(nodes);
      for (; at + lanes_of<double> <= end; at += lanes_of<double>) take(Tag<double>(), at);
      for (; at < end; ++at) take(hn::CappedTag<double, 1>(), at);
    }
  }

  HWY_INLINE void from_rows(const IndexedNode& first, NodeSet nodes, std::size_t k,
                            std::size_t face) const {
    const IndexedNode near = storage.across(first, face);
    pull<true>(first.index, nodes, face, weights.near[k], near.index - first.index);
    if constexpr (SecondOrder) {
      // Only where the next node has waited for it, is the one beyond sure to be done.
      pull<false>(first.index, nodes & order.links_at(near.at).before(Way)[face], face,
                  weights.far[k], storage.across(near, face).index - first.index);
    }
  }

  /// For nodes that each wait for the one before, starting at the end that the values come from.
  template <bool FromHigh>
  HWY_INLINE void along_row(Index node, Index count) const {
    constexpr std::size_t face = face_of(2, FromHigh);
    constexpr bool is_backward = Way == Pass::backward;
    double* const all = values;
    const double* const near_weights = weights.near[Dims - 1];
    const double* const far_weights = weights.far[Dims - 1];
    Index near = storage.across(node, face);
    Index far = SecondOrder ? storage.across(near, face) : near;
    // Past the end of a row lies the start of the next, where no node looks back.
    const bool has_far = SecondOrder && far >= 0 && far < storage.size() &&
                         sign_for(face) * far_weights[is_backward ? far : node] > 0;
    if (!has_far) far = near;
    double before = all[near];
    double beyond = has_far ? all[far] : 0;
    for (; count > 0; --count, far = near, near = node, node -= outward(face)) {
      // Only the last product and sum wait for the node before. Adding 0 leaves no -0, whose sign
      // could depend on where a range starts.
      double sum = all[node] + 0.0;
      if constexpr (SecondOrder)
        sum -= part_of(beyond, sign_for(face) * far_weights[is_backward ? far : node]);
      sum += part_of(before, sign_for(face) * near_weights[is_backward ? near : node]);
      if (is_dust(sum)) [[unlikely]] {
        sum = 0;
        asm volatile("");  // keeps it a branch, and so off the chain
      }
      beyond = before;
      all[node] = before = sum;
    }
  }

  /// 0 unless the weight is positive, whatever the value.
  template <class V>
  static HWY_INLINE V parts_of(V value, V weight) {
    return hn::IfThenElseZero(hn::Gt(weight, hn::Zero(hn::DFromV<V>())), hn::Mul(weight, value));
  }
  static HWY_INLINE double part_of(double value, double weight) {
    const hn::CappedTag<double, 1> d;
    return hn::GetLane(parts_of(hn::Set(d, value), hn::Set(d, weight)));
  }

  /// But not 0, which is common.
  static HWY_INLINE bool is_dust(double value) {
    return (std::bit_cast<std::uint64_t>(value) << 1U) - 1 <
           (std::bit_cast<std::uint64_t>(dust) << 1U) - 1;
  }
};

template <std::size_t Dims, bool SecondOrder>
SegmentKernel kernel_for(const TriangularSystem& system, Pass pass) {
  if (pass == Pass::forward) return Substitution<Dims, SecondOrder, Pass::forward>{system};
  return Substitution<Dims, SecondOrder, Pass::backward>{system};
}

SegmentKernel substitution_kernel(const TriangularSystem& system, Pass pass) {
  const bool volume = system.storage.is_volume();
  if (system.weights.far[0] != nullptr)
    return (volume ? kernel_for<3, true> : kernel_for<2, true>)(system, pass);
  return (volume ? kernel_for<3, false> : kernel_for<2, false>)(system, pass);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

void amarch::solver::substitute(const TriangularSystem& system, Pass pass,
                                const SolveOptions& options) {
  system.order.traverse(
      pass, AMARCH_ON_TARGET(target_number(options.simd), substitution_kernel)(system, pass));
}

#endif
