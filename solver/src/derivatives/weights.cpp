// Compiled for each vector target. simd/targets.hpp explains how.
#include "derivatives/weights.hpp"

#include <algorithm>
#include <array>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "derivatives/weights.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refine/implied-inl.hpp"
#include "refine/update-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// The arguments are copies, which the stores cannot alias.
template <std::size_t Dims, class Speed>
HWY_FLATTEN void weigh_plain_run(const Storage& storage, const double* times, const Speed* speeds,
                                 const Reach reach, Index first, Index count,
                                 const Weights weights) {
  const double spacing = storage.spacing;
  const std::array<double, 3> ratio = storage.ratio;
  for_each_vector<double>(count, [&](auto d, Index next) HWY_ATTR {
    const Index node = first + next;
    const auto here = hn::LoadU(d, times + node);
    const auto reached = hn::Lt(here, hn::Set(d, infinity<double>));
    std::array<decltype(hn::Zero(d)), Dims> pulls;
    auto total = hn::Zero(d);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      const std::size_t axis = axis_of<Dims>(k);
      const auto low = hn::LoadU(d, times + node + reach.near[face_of(axis, false)]);
      const auto high = hn::LoadU(d, times + node + reach.near[face_of(axis, true)]);
      const auto upwind = hn::Min(low, high);
      const auto pull =
          hn::IfThenElseZero(hn::And(reached, hn::Lt(upwind, here)),
                             hn::Mul(hn::Sub(here, upwind), hn::Set(d, ratio[axis] * ratio[axis])));
      total = hn::Add(total, pull);
      pulls[k] = hn::IfThenElse(hn::Lt(high, low), hn::Neg(pull), pull);
    }
    // One division serves for the step and for the total.
    const auto speed = load_as_double(d, speeds + node);
    const auto both = hn::IfThenElseZero(hn::Gt(total, hn::Zero(d)),
                                         hn::Div(hn::Set(d, 1), hn::Mul(speed, total)));
    hn::StoreU(hn::Mul(hn::Mul(both, hn::Set(d, spacing)), hn::Set(d, spacing)), d,
               weights.own + node);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k)
      hn::StoreU(hn::Mul(pulls[k], hn::Mul(both, speed)), d, weights.near[k] + node);
  });
}

void weigh_plain(const PassInputs<double>& inputs, const Reach& reach, Index first, Index count,
                 const Weights& weights) {
  const auto weigh = [&]<class Speed>(const Speed* speeds) HWY_ATTR {
    (inputs.storage.is_volume() ? weigh_plain_run<3, Speed>
                                : weigh_plain_run<2, Speed>)(inputs.storage, inputs.times, speeds,
                                                             reach, first, count, weights);
  };
  inputs.speeds.floats != nullptr ? weigh(inputs.speeds.floats) : weigh(inputs.speeds.doubles);
}

/// For one vector of nodes, from `node` on.
template <std::size_t Dims, bool Factored, bool SecondOrder>
HWY_INLINE void weigh_refined_nodes(const PassInputs<double>& inputs, const Index* indices,
                                    const Links* links, const Weights& weights) {
  const Tag<double> d;
  const auto zero = hn::Zero(d);
  Stencils<Dims> stencils;
  fetch_stencils<Dims, true, SecondOrder>(inputs, indices, links, stencils);
  RefinedUpdate<Dims, Factored, SecondOrder, true> update;
  update.set_terms(inputs.scheme, stencils);

  const auto time = gathered(inputs.times, indices);
  std::array<Vec<double>, Dims> pulls;
  auto total = zero;
  for (std::size_t k = 0; k < Dims; ++k) {
    const auto term = update.linear_term(k);
    pulls[k] =
        hn::IfThenElseZero(hn::Gt(time, term.a), hn::Mul(term.weight, hn::Sub(time, term.a)));
    total = hn::Add(total, pulls[k]);
  }
  // The update keeps a node later than its earliest neighbour. Where that decided, it follows that
  // one.
  const auto linked = hn::Lt(stencils.earliest, hn::Set(d, infinity<double>));
  const auto usual =
      hn::And(hn::And(linked, hn::Gt(total, zero)), hn::Gt(time, nudged(stencils.earliest, 1)));
  auto unfollowed = hn::AndNot(usual, linked);
  const auto share = hn::Div(hn::Set(d, 1), total);
  const Index node = indices[0];
  hn::StoreU(hn::IfThenElseZero(
                 usual, hn::Mul(hn::Mul(stencils.step, share), hn::Set(d, inputs.storage.spacing))),
             d, weights.own + node);
  for (std::size_t k = 0; k < Dims; ++k) {
    const auto term = update.linear_term(k);
    const auto pull = hn::Mul(hn::Mul(pulls[k], share), stencils.side[k]);
    const auto follows = hn::And(unfollowed, hn::Eq(stencils.near[k], stencils.earliest));
    unfollowed = hn::AndNot(follows, unfollowed);
    hn::StoreU(hn::IfThenElse(usual, hn::Mul(pull, term.by_near),
                              hn::IfThenElseZero(follows, stencils.side[k])),
               d, weights.near[k] + node);
    if constexpr (SecondOrder)
      hn::StoreU(hn::IfThenElseZero(usual, hn::Mul(pull, term.by_far)), d, weights.far[k] + node);
  }
}

template <std::size_t Dims, bool Factored, bool SecondOrder>
HWY_FLATTEN void weigh_refined_range(const PassInputs<double>& inputs, const Links* links,
                                     Index first, Index end, const Weights& weights) {
  constexpr auto lanes = static_cast<std::size_t>(lanes_of<double>);
  for (; first < end; first += lanes_of<double>) {
    std::array<Index, lanes> indices;
    std::array<Links, lanes> words;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      indices[lane] = std::min(first + static_cast<Index>(lane), end - 1);
      words[lane] = links[indices[lane]];
    }
    weigh_refined_nodes<Dims, Factored, SecondOrder>(inputs, indices.data(), words.data(), weights);
  }
}

template <std::size_t Dims>
auto refined_range_for(const Scheme& scheme) {
  if (!scheme.factored) return &weigh_refined_range<Dims, false, true>;
  return scheme.second_order ? &weigh_refined_range<Dims, true, true>
                             : &weigh_refined_range<Dims, true, false>;
}

void weigh_refined(const PassInputs<double>& inputs, const Links* links, Index first, Index end,
                   const Weights& weights) {
  const Scheme& scheme = inputs.scheme;
  (inputs.storage.is_volume() ? refined_range_for<3>(scheme) : refined_range_for<2>(scheme))(
      inputs, links, first, end, weights);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

const WeightKernels& weight_kernels(const std::string& name) {
#define AMARCH_ENTRY(label, space, needs) WeightKernels{&space::weigh_plain, &space::weigh_refined},
  static constexpr std::array targets = {AMARCH_FOR_EACH_TARGET(AMARCH_ENTRY)};
  return targets[target_number(name)];
}

}  // namespace amarch::solver

#endif
