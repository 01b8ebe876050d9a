// Fetches what the nodes of a batch are computed from.
#if defined(AMARCH_REFINE_STENCIL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_REFINE_STENCIL_INL
#undef AMARCH_REFINE_STENCIL_INL
#else
#define AMARCH_REFINE_STENCIL_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>

#include "refine/kernels.hpp"
#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <std::size_t Dims>
struct Stencils {
  using Terms = std::array<Vec<double>, Dims>;

  /// 1 if the neighbour used is on the low side, -1 if on the high side, and 0 if there is none.
  Terms side;
  /// The times one and two nodes that way; +inf where there is none to use.
  Terms near;
  Terms far;
  /// The node's own index on the axis.
  Terms at;
  Vec<double> step;
  Vec<double> earliest;
};

/// Lane by lane, except on AVX-512. On many CPUs that is faster than AVX2's gather instruction.
template <class Value>
HWY_INLINE Vec<double> gathered(const Value* values, const Index* indices) {
  const Tag<double> d;
  if constexpr (HWY_MAX_BYTES == 64 && sizeof(Value) == 8) {
    return hn::GatherIndex(d, values, hn::LoadU(Tag<Index>(), indices));
  } else {
    using Packed [[gnu::vector_size(sizeof(Value) * lanes_of<double>)]] = Value;
    Packed found = {};
#pragma GCC unroll 8
    for (Index lane = 0; lane < lanes_of<double>; ++lane) found[lane] = values[indices[lane]];
    return converted<double>(
        hn::LoadU(hn::Rebind<Value, Tag<double>>(), reinterpret_cast<const Value*>(&found)));
  }
}

template <class Value>
HWY_INLINE Vec<double> gathered(const Value* values, Vec<Index> indices) {
  return gathered(values, spilled<Index>(indices).data());
}

/// Each node's index on each axis. Doubles hold every index exactly, and divide faster.
template <std::size_t Dims>
HWY_INLINE void find_indices(const Storage& storage, Vec<Index> index, Stencils<Dims>& found) {
  const Tag<double> d;
  // A small integer in the low bits of 2^52 is added to it.
  const auto power = hn::Set(d, 0x1p52);
  auto rest = hn::Sub(hn::Or(hn::BitCast(d, index), power), power);
  for (std::size_t k = 0; k + 1 < Dims; ++k) {
    const auto stride = static_cast<double>(storage.stride[k]);
    found.at[k] = hn::Floor(hn::Mul(hn::Add(rest, hn::Set(d, 0.5)), hn::Set(d, 1 / stride)));
    rest = hn::Sub(rest, hn::Mul(found.at[k], hn::Set(d, stride)));
  }
  found.at[Dims - 1] = rest;
}

/// From each node to the one that is `nodes` along a periodic axis, downwards unless `high`.
HWY_INLINE Vec<Index> steps_around(const Storage& storage, std::size_t axis, Vec<double> at,
                                   Mask<double> high, Index nodes) {
  const Tag<double> d;
  const Tag<Index> di;
  const auto edge = hn::Set(d, static_cast<double>(storage.extent[axis] - nodes));
  const auto passes = hn::Or(hn::And(high, hn::Ge(at, edge)),
                             hn::AndNot(high, hn::Lt(at, hn::Set(d, static_cast<double>(nodes)))));
  const auto up = hn::IfThenElse(hn::RebindMask(di, passes),
                                 hn::Set(di, (nodes - storage.extent[axis]) * storage.stride[axis]),
                                 hn::Set(di, nodes * storage.stride[axis]));
  return hn::IfThenElse(hn::RebindMask(di, high), up, hn::Neg(up));
}

/// A lane with nothing to fetch reads its own node, so that none reads a node that is not done.
template <std::size_t Dims, bool Factored, bool SecondOrder, class Real>
HWY_INLINE void fetch_stencils(const PassInputs<Real>& inputs, const Index* indices,
                               const Links* links, Stencils<Dims>& found) {
  const Tag<double> d;
  const Tag<Index> di;
  const Tag<std::uint64_t> du;
  const auto index = hn::LoadU(di, indices);
  const auto word = hn::PromoteTo(du, hn::LoadU(hn::Rebind<Links, Tag<double>>(), links));
  const auto has = [&](std::uint64_t bit)
                       HWY_ATTR { return hn::RebindMask(d, hn::TestBit(word, hn::Set(du, bit))); };
  const auto time_where = [&](Mask<double> mask, Vec<Index> offset) HWY_ATTR {
    return gathered(inputs.times,
                    hn::Add(index, hn::IfThenElseZero(hn::RebindMask(di, mask), offset)));
  };
  const auto none = hn::Set(d, infinity<double>);
  const Speeds<Real>& speeds = inputs.speeds;
  found.step = hn::Div(hn::Set(d, inputs.storage.spacing), speeds.floats != nullptr
                                                               ? gathered(speeds.floats, indices)
                                                               : gathered(speeds.doubles, indices));
  auto earliest = none;
  if (Factored || inputs.storage.periodic != 0) find_indices(inputs.storage, index, found);

#pragma GCC unroll 3
  for (std::size_t k = 0; k < Dims; ++k) {
    const std::size_t axis = axis_of<Dims>(k);
    const std::uint64_t low_bit = 1U << (2 * axis);
    const auto stride = hn::Set(di, axis == 2 ? 1 : inputs.storage.stride[axis]);
    const auto steps = [&](Mask<double> up, Index nodes) HWY_ATTR {
      if (HWY_UNLIKELY(contains(inputs.storage.periodic, axis)))
        return steps_around(inputs.storage, axis, found.at[k], up, nodes);
      const auto one = hn::IfThenElse(hn::RebindMask(di, up), stride, hn::Neg(stride));
      return nodes == 1 ? one : hn::Add(one, one);
    };
    const auto low_earlier = has(low_bit);
    auto high = has(2 * low_bit);
    const auto used = hn::Or(low_earlier, high);
    if (const auto both = hn::And(low_earlier, high); HWY_UNLIKELY(!hn::AllFalse(d, both))) {
      const auto high_wins =
          hn::Lt(time_where(both, steps(both, 1)), time_where(both, steps(hn::Not(both), 1)));
      high = hn::Or(hn::AndNot(both, high), high_wins);
    }
    const auto near = time_where(used, steps(high, 1));
    found.near[k] = hn::IfThenElse(used, near, none);
    earliest = hn::Min(earliest, found.near[k]);
    if constexpr (Factored)
      found.side[k] = hn::IfThenElseZero(used, hn::IfThenElse(high, hn::Set(d, -1), hn::Set(d, 1)));
    found.far[k] = none;
    if constexpr (SecondOrder) {
      const auto beyond = hn::Or(hn::And(high, has(2 * low_bit << beyond_shift)),
                                 hn::And(hn::AndNot(high, used), has(low_bit << beyond_shift)));
      const auto far = time_where(beyond, steps(high, 2));
      found.far[k] = hn::IfThenElse(hn::And(beyond, hn::Le(far, near)), far, none);
    }
  }
  found.earliest = earliest;
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
