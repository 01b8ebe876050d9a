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

#include "causal/kernels.hpp"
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

HWY_INLINE Vec<double> gathered(const double* values, Vec<Index> indices) {
  return hn::GatherIndex(Tag<double>(), values, indices);
}

/// Highway gathers floats only by 32-bit indices.
HWY_INLINE Vec<double> gathered(const float* values, Vec<Index> indices) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const hn::Vec256<float> floats{
      _mm512_mask_i64gather_ps(_mm256_setzero_ps(), 0xFF, indices.raw, values, 4)};
  return hn::PromoteTo(Tag<double>(), floats);
#else
  std::array<Index, lanes_of<double> > at;
  std::array<double, lanes_of<double> > found;
  hn::StoreU(indices, Tag<Index>(), at.data());
  for (std::size_t lane = 0; lane < at.size(); ++lane) found[lane] = values[at[lane]];
  return hn::LoadU(Tag<double>(), found.data());
#endif
}

/// A lane with nothing to fetch reads its own node, so that none reads a node that is not done.
/// Returns the time of a seed that keeps it, and otherwise -1.
template <std::size_t Dims, class Real>
HWY_INLINE Vec<double> fetch_stencils(const PassInputs<Real>& inputs, const Tile& tile,
                                      NodeBatch& batch, std::size_t first, Stencils<Dims>& found) {
  const Tag<double> d;
  const Tag<Index> di;
  const Tag<std::uint64_t> du;
  const auto index = hn::LoadU(di, batch.indices + first);
  const auto word = hn::LoadU(du, batch.words + first);
  const auto has = [&](std::uint64_t bit)
                       HWY_ATTR { return hn::RebindMask(d, hn::TestBit(word, hn::Set(du, bit))); };
  const auto where = [&](Mask<double> mask, Vec<Index> offset) HWY_ATTR {
    return hn::Add(index, hn::IfThenElseZero(hn::RebindMask(di, mask), offset));
  };
  const auto none = hn::Set(d, infinity<double>);
  const Speeds<Real>& speeds = inputs.speeds;
  found.step = hn::Div(hn::Set(d, inputs.storage.spacing), speeds.floats != nullptr
                                                               ? gathered(speeds.floats, index)
                                                               : gathered(speeds.doubles, index));
  found.earliest = none;
  auto kept = none;
  auto edges = hn::Zero(du);

#pragma GCC unroll 3
  for (std::size_t k = 0; k < Dims; ++k) {
    const std::size_t axis = axis_of<Dims>(k);
    const std::uint64_t low_bit = 1U << (2 * axis);
    const auto stride = hn::Set(di, inputs.storage.stride[axis]);
    const auto low_earlier = has(low_bit);
    auto high = has(2 * low_bit);
    const auto used = hn::Or(low_earlier, high);
    if (const auto both = hn::And(low_earlier, high); !hn::AllFalse(d, both)) {
      const auto high_wins = hn::Lt(gathered(inputs.times, where(both, stride)),
                                    gathered(inputs.times, where(both, hn::Neg(stride))));
      high = hn::Or(hn::AndNot(both, high), high_wins);
    }
    const auto towards = hn::IfThenElse(hn::RebindMask(di, high), stride, hn::Neg(stride));
    const auto near = gathered(inputs.times, where(used, towards));
    if (k == 0) kept = hn::IfThenElse(has(kept_flag), near, hn::Set(d, -1));
    found.side[k] = hn::IfThenElseZero(used, hn::IfThenElse(high, hn::Set(d, -1), hn::Set(d, 1)));
    found.near[k] = hn::IfThenElse(used, near, none);
    found.earliest = hn::Min(found.earliest, found.near[k]);
    found.far[k] = none;
    if (inputs.scheme.second_order) {
      const auto beyond = hn::Or(hn::And(high, has(2 * low_bit << beyond_shift)),
                                 hn::And(hn::AndNot(high, used), has(low_bit << beyond_shift)));
      const auto far = gathered(inputs.times, where(beyond, hn::Add(towards, towards)));
      found.far[k] = hn::IfThenElse(hn::And(beyond, hn::Le(far, near)), far, none);
    }

    const auto local = hn::And(hn::ShiftRightSame(word, static_cast<int>(32 + packed_shift(axis))),
                               hn::Set(du, packed_mask));
    // A small integer in the low bits of 2^52 is added to it.
    const auto shifted = hn::Or(hn::BitCast(d, local), hn::Set(d, 0x1p52));
    found.at[k] = hn::Sub(shifted, hn::Set(d, 0x1p52 - static_cast<double>(tile.origin[axis])));
    const auto last = hn::Set(du, static_cast<std::uint64_t>(tile.extent[axis] - 1));
    edges = hn::Or(edges, hn::IfThenElseZero(hn::Eq(local, hn::Zero(du)), hn::Set(du, low_bit)));
    edges = hn::Or(edges, hn::IfThenElseZero(hn::Eq(local, last), hn::Set(du, 2 * low_bit)));
  }
  const auto later = hn::And(hn::ShiftRight<later_shift>(word), hn::Set(du, all_faces));
  hn::Store(hn::Or(hn::AndNot(edges, later), hn::ShiftLeft<beyond_shift>(hn::And(edges, later))),
            du, &batch.waiting_faces[first]);
  return kept;
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
