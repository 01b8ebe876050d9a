// Compiled for each vector target. simd/targets.hpp explains how.
#include "derivatives/weights.hpp"

#include <array>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "derivatives/weights.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "operators/row_stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// The arguments are copies, which the stores cannot alias.
template <std::size_t Dims, class Speed>
HWY_FLATTEN void weigh_plain_run(const Storage& storage, const double* times, const Speed* speeds,
                                 const NeighbourOffsets offsets, Index first, Index count,
                                 const Weights weights) {
  const double unit = storage.unit;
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
      const auto low = hn::LoadU(d, times + node + offsets.near[face_of(axis, false)]);
      const auto high = hn::LoadU(d, times + node + offsets.near[face_of(axis, true)]);
      const auto upwind = hn::Min(low, high);
      const auto pull =
          hn::IfThenElseZero(hn::And(reached, hn::Lt(upwind, here)),
                             hn::Mul(hn::Sub(here, upwind), hn::Set(d, ratio[axis] * ratio[axis])));
      total = hn::Add(total, pull);
      const auto ties = hn::Set(hn::RebindToSigned<decltype(d)>(), 1);
      pulls[k] = hn::IfThenElse(upwind_lanes(low, high, ties), pull, hn::Neg(pull));
    }
    // One division serves for the step and for the total.
    const auto speed =
        converted<double>(hn::LoadU(hn::Rebind<Speed, decltype(d)>(), speeds + node));
    const auto both = hn::IfThenElseZero(hn::Gt(total, hn::Zero(d)),
                                         hn::Div(hn::Set(d, 1), hn::Mul(speed, total)));
    hn::StoreU(hn::Mul(hn::Mul(both, hn::Set(d, unit)), hn::Set(d, unit)), d, weights.own + node);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k)
      hn::StoreU(hn::Mul(pulls[k], hn::Mul(both, speed)), d, weights.near[k] + node);
  });
}

void weigh_plain(const Instance<double>& instance, const double* times, const Run& run,
                 const Weights& weights, std::span<const ApexMove> /*moves*/) {
  const auto weigh = [&]<class Speed>(const Speed* speeds) HWY_ATTR {
    (instance.storage.is_volume() ? weigh_plain_run<3, Speed>
                                  : weigh_plain_run<2, Speed>)(instance.storage, times, speeds,
                                                               run.offsets, run.first.index,
                                                               run.count, weights);
  };
  const Speeds<double>& speeds = instance.speeds;
  speeds.floats != nullptr ? weigh(speeds.floats) : weigh(speeds.doubles);
}

/// For each axis, half the slope of its term by the time, up to a common factor. That is 0 for the
/// axes that are not in the root which gave the time.
template <class Accurate, std::size_t Dims, class V>
HWY_INLINE std::array<V, Dims> pulls_of(const typename Accurate::Trial& trial,
                                        const std::array<typename Accurate::Upwind, Dims>& upwind,
                                        V time) {
  const hn::DFromV<V> d;
  const auto reached = hn::Lt(time, hn::Set(d, infinity<double>));
  const auto roots = Accurate::roots(trial);
  const auto by_triple = hn::And(reached, hn::Eq(time, roots.triple));
  const auto by_pair = hn::And(reached, hn::Eq(time, roots.pair));
  auto by_one = hn::AndNot(hn::Or(by_triple, by_pair), reached);
  std::array<V, Dims> pulls;
#pragma GCC unroll 3
  for (std::size_t k = 0; k < Dims; ++k) {
    const auto in_pair = Dims == 2 ? by_pair : hn::AndNot(Accurate::left_out(upwind)[k], by_pair);
    const auto alone = hn::And(by_one, hn::Eq(time, upwind[k].alone));
    by_one = hn::AndNot(alone, by_one);
    const V pull = hn::Mul(upwind[k].term.weight, hn::Sub(time, upwind[k].term.a));
    pulls[k] =
        hn::IfThenElse(alone, hn::Set(d, 1), hn::IfThenElseZero(hn::Or(by_triple, in_pair), pull));
  }
  return pulls;
}

/// What an axis passes on to a node's time: its share, which is 0 unless the node's root has the
/// axis, and the sizes of its two weights.
template <class V>
struct AxisPart {
  V share;
  V near;
  V far;
};

/// A factored slope is c (t - a), where c has the source's direction and a is r times tau. A longer
/// way to an upwind node lowers its tau as an earlier time would.
template <std::size_t Dims, bool Warped, class D, class Upwinds, class V = hn::Vec<D>>
HWY_INLINE V change_by_apex(D d, const Instance<double>& instance, const ApexMove& move,
                            const double* times, const Run& run, Index next, const Upwinds& upwind,
                            const std::array<AxisPart<V>, Dims>& parts) {
  using Accurate = AccurateOperator<D, Dims, true, true, Warped>;
  using Stencil = RowStencil<D, Dims, Warped>;
  const V zero = hn::Zero(d);
  const Stencil here(instance, times, run, next);
  const Stencil before(move.before, times, run, next);
  const Stencil after(move.after, times, run, next);
  const auto slope = [&](V first, V last) HWY_ATTR {
    return hn::Mul(hn::Sub(last, first), hn::Set(d, move.per_unit));
  };
  // Of the distance to the node, or to one upwind, relative to that distance.
  const auto growth = [&](std::size_t k, Index nodes) HWY_ATTR {
    const auto square = [&](const Stencil& stencil) HWY_ATTR {
      return stencil.upwind_distance(k, upwind[k].low, nodes)[0];
    };
    const V own = square(here);
    return hn::IfThenElseZero(hn::Gt(own, zero),
                              hn::Div(slope(square(before), square(after)), hn::Add(own, own)));
  };
  const V step = here.step();
  const Accurate scheme(instance);
  const auto place = scheme.place_of(here, step, upwind);
  const auto first = Accurate(move.before).place_of(before, step, upwind);
  const auto last = Accurate(move.after).place_of(after, step, upwind);
  const V time = hn::LoadU(d, times + run.first.index + next);
  const V longer = growth(0, 0);

  V change = zero;
  V ahead = zero;
  V idle = zero;
  V idler = zero;
  for (std::size_t k = 0; k < Dims; ++k) {
    const auto& own = upwind[k];
    const V offset = place.offset[k];
    const V shift = slope(first.offset[k], last.offset[k]);
    const V turn =
        hn::Mul(own.e_per_offset, hn::Sub(shift, hn::Mul(hn::Add(offset, offset), longer)));
    V part = hn::Mul(parts[k].share,
                     hn::Sub(hn::Mul(own.term.a, longer), hn::Div(hn::Mul(time, turn), own.c)));
    part = hn::Sub(part, hn::Mul(hn::Mul(parts[k].near, own.near), growth(k, 1)));
    if (instance.order == 2)
      part =
          hn::Add(part, hn::IfThenElseZero(own.second_order,
                                           hn::Mul(hn::Mul(parts[k].far, own.far), growth(k, 2))));
    const auto is_used = hn::Gt(parts[k].share, zero);
    change = hn::Add(change, hn::IfThenElseZero(hn::And(is_used, own.factored), part));
    ahead = hn::Add(
        ahead, hn::IfThenElseZero(is_used, hn::Mul(parts[k].share, hn::Sub(time, own.term.a))));

    const auto spares = hn::AndNot(is_used, hn::And(scheme.is_idle(place, k), place.is_direct));
    const V per_square = hn::IfThenElseZero(spares, hn::Mul(offset, place.inverse_square));
    idle = hn::Add(idle, hn::Mul(per_square, offset));
    idler = hn::Add(idler, hn::Mul(per_square, hn::Sub(shift, hn::Mul(offset, longer))));
  }
  if (!instance.cone->is_between_nodes) return change;
  const V left = hn::Sub(hn::Set(d, 1), idle);
  const auto has_step = hn::And(hn::Gt(left, zero), hn::Gt(ahead, zero));
  return hn::Sub(change, hn::IfThenElseZero(has_step, hn::Div(hn::Mul(ahead, idler), left)));
}

template <std::size_t Dims, bool Factored, bool Warped, class D>
HWY_INLINE void weigh_accurate_nodes(D d, const Instance<double>& instance, const double* times,
                                     const Run& run, Index next, const Weights& weights,
                                     std::span<const ApexMove> moves) {
  using Accurate = AccurateOperator<D, Dims, Factored, true, Warped>;
  using V = hn::Vec<D>;
  const V zero = hn::Zero(d);
  const V one = hn::Set(d, 1);
  const Index node = run.first.index + next;
  const V time = hn::LoadU(d, times + node);
  if (hn::AllFalse(d, hn::Lt(time, hn::Set(d, infinity<double>)))) {
    hn::StoreU(zero, d, weights.own + node);
    for (std::size_t k = 0; k < Dims; ++k) {
      hn::StoreU(zero, d, weights.near[k] + node);
      if (instance.order == 2) hn::StoreU(zero, d, weights.far[k] + node);
    }
    for (const ApexMove& move : moves) hn::StoreU(zero, d, move.changes + node);
    return;
  }
  const RowStencil<D, Dims, Warped> stencil(instance, times, run, next);
  const V step = stencil.step();
  typename Accurate::Upwinds upwind;
  const auto trial = Accurate(instance).start(stencil, step, upwind);
  const std::array<V, Dims> pulls = pulls_of<Accurate>(trial, upwind, time);
  V total = hn::Add(pulls[0], pulls[1]);
  if constexpr (Dims == 3) total = hn::Add(total, pulls[2]);
  const V per_total = hn::Div(one, total);

  V ahead = zero;
  std::array<AxisPart<V>, Dims> parts;
  // No root gave these their time, so a later side did.
  auto by_other = hn::And(hn::Eq(total, zero), hn::Lt(time, hn::Set(d, infinity<double>)));
#pragma GCC unroll 3
  for (std::size_t k = 0; k < Dims; ++k) {
    const auto& own = upwind[k];
    // How `a` changes with an upwind time. A factored source's node carries tau instead.
    const auto slope_by = [&](Index nodes, V upwind_time) HWY_ATTR {
      if constexpr (!Factored) return one;
      const auto [square, inverse] = stencil.upwind_distance(k, own.low, nodes);
      const V per_time = hn::IfThenElse(hn::Gt(square, zero), inverse, one);
      return hn::IfThenElse(own.factored, hn::Mul(own.gain, per_time),
                            hn::IfThenElseZero(hn::Gt(upwind_time, zero), one));
    };
    const auto is_used = hn::Gt(pulls[k], zero);
    // A node that the operator only kept later than its neighbour follows that one.
    const auto follows = hn::And(hn::Eq(pulls[k], total), hn::Eq(time, own.floor));
    const auto is_solved = hn::AndNot(follows, is_used);
    const V share = hn::Mul(pulls[k], per_total);
    ahead =
        hn::Add(ahead, hn::IfThenElseZero(is_solved, hn::Mul(share, hn::Sub(time, own.term.a))));
    const V side = hn::IfThenElse(own.low, share, hn::Neg(share));
    const V by_near = hn::Mul(
        slope_by(1, own.near),
        hn::IfThenElse(own.second_order,
                       Warped ? hn::Add(one, own.extrapolation) : hn::Set(d, 4.0 / 3), one));
    V near = hn::IfThenElseZero(is_used, hn::IfThenElse(follows, side, hn::Mul(side, by_near)));
    if constexpr (Warped) {
      const auto is_this = hn::And(by_other, hn::Eq(time, own.from_other));
      by_other = hn::AndNot(is_this, by_other);
      // A factored source's node carries tau, and its time is constant.
      const V whole = hn::IfThenElseZero(hn::Gt(own.other, zero), one);
      near = hn::IfThenElse(is_this, hn::IfThenElse(own.low, hn::Neg(whole), whole), near);
      ahead = hn::IfThenElse(is_this, hn::Sub(time, own.other), ahead);
    }
    hn::StoreU(near, d, weights.near[k] + node);
    parts[k] = {hn::IfThenElseZero(is_solved, share), hn::Mul(share, by_near), zero};
    if (instance.order == 1) continue;
    const V by_far =
        hn::Mul(slope_by(2, own.far), Warped ? own.extrapolation : hn::Set(d, 1.0 / 3));
    parts[k].far = hn::Mul(share, by_far);
    hn::StoreU(hn::IfThenElseZero(hn::And(is_solved, own.second_order), hn::Mul(side, by_far)), d,
               weights.far[k] + node);
  }
  // With `a` fixed, the time less the mean `a` grows as the step does.
  hn::StoreU(hn::Div(hn::Mul(ahead, hn::Set(d, instance.storage.unit)), step), d,
             weights.own + node);
  if constexpr (Factored) {
    for (const ApexMove& move : moves)
      hn::StoreU(change_by_apex<Dims, Warped>(d, instance, move, times, run, next, upwind, parts),
                 d, move.changes + node);
  }
}

template <std::size_t Dims, bool Factored, bool Warped>
HWY_FLATTEN void weigh_accurate(const Instance<double>& instance, const double* times,
                                const Run& run, const Weights& weights,
                                std::span<const ApexMove> moves) {
  for_each_vector<double>(run.count, [&](auto d, Index next) HWY_ATTR {
    weigh_accurate_nodes<Dims, Factored, Warped>(d, instance, times, run, next, weights, moves);
  });
}

WeighRun weigh_run_for(const Instance<double>& instance) {
  if (instance.is_plain()) return &weigh_plain;
  return for_scheme(instance, []<std::size_t Dims, bool Factored, bool Warped>() -> WeighRun {
    return &weigh_accurate<Dims, Factored, Warped>;
  });
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

WeighRun weigh_run(const Instance<double>& instance, const std::string& simd) {
  return AMARCH_ON_TARGET(target_number(simd), weigh_run_for)(instance);
}

}  // namespace amarch::solver

#endif
