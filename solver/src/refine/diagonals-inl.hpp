// Sweeps a tile that the front crosses one way, an anti-diagonal at a time.
#if defined(AMARCH_REFINE_DIAGONALS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_REFINE_DIAGONALS_INL
#undef AMARCH_REFINE_DIAGONALS_INL
#else
#define AMARCH_REFINE_DIAGONALS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "refine/update-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// `first` is the first lane's node, counted from the corner, and `offset` its place in the arrays.
template <std::size_t Dims>
HWY_INLINE void load_stencils(const Diagonals& tile, const Scheme& scheme, double spacing,
                              const Index3& first, Index offset, Stencils<Dims>& found) {
  const Tag<double> d;
  const Tag<std::uint64_t> du;
  const double* const values = tile.values + offset;
  const auto links =
      hn::PromoteTo(du, hn::LoadU(hn::Rebind<Links, Tag<double>>(), tile.links + offset));
  const auto none = hn::Set(d, infinity<double>);
  found.step = hn::Div(hn::Set(d, spacing), hn::LoadU(d, values));
  found.earliest = none;

#pragma GCC unroll 3
  for (std::size_t k = 0; k < Dims; ++k) {
    const std::size_t axis = axis_of<Dims>(k);
    const std::uint64_t bit = std::uint64_t{1} << tile.entry[axis];
    const auto used = hn::RebindMask(d, hn::TestBit(links, hn::Set(du, bit)));
    const auto side = hn::Set(d, is_high(tile.entry[axis]) ? -1 : 1);
    const auto near = hn::LoadU(d, values - tile.stride[axis]);
    found.side[k] = hn::IfThenElseZero(used, side);
    found.near[k] = hn::IfThenElse(used, near, none);
    found.earliest = hn::Min(found.earliest, found.near[k]);
    found.far[k] = none;
    if (scheme.second_order) {
      const auto beyond = hn::RebindMask(d, hn::TestBit(links, hn::Set(du, bit << beyond_shift)));
      const auto far = hn::LoadU(d, values - 2 * tile.stride[axis]);
      found.far[k] = hn::IfThenElse(hn::And(hn::And(used, beyond), hn::Le(far, near)), far, none);
    }

    auto steps = hn::Set(d, static_cast<double>(first[axis]));
    if (axis == 0) steps = hn::Add(steps, hn::Iota(d, 0));
    if (axis == 2) steps = hn::Sub(steps, hn::Iota(d, 0));
    found.at[k] = hn::Add(hn::Set(d, static_cast<double>(tile.corner[axis])), hn::Mul(side, steps));
  }
}

/// Does `stored_time` for the lanes that have links.
template <class Real>
HWY_INLINE void store_times(const Diagonals& tile, Index offset, const double* times,
                            Vec<double> floor) {
  const Tag<double> d;
  const Tag<std::uint64_t> du;
  const auto rounded = [](Vec<double> value) HWY_ATTR {
    if constexpr (std::is_same_v<Real, double>)
      return value;
    else
      return hn::PromoteTo(Tag<double>(), hn::DemoteTo(hn::Rebind<float, Tag<double>>(), value));
  };
  double* const values = tile.values + offset;
  const auto links =
      hn::PromoteTo(du, hn::LoadU(hn::Rebind<Links, Tag<double>>(), tile.links + offset));
  const auto linked =
      hn::RebindMask(d, hn::Ne(hn::And(links, hn::Set(du, all_faces)), hn::Zero(du)));
  const auto time = rounded(hn::Load(d, times));
  hn::StoreU(hn::IfThenElse(linked, time, hn::LoadU(d, values)), d, values);
  // Highway's targets differ in how they narrow a value that overflows.
  const auto usual =
      hn::And(hn::Gt(time, floor), hn::Lt(time, hn::Set(d, std::numeric_limits<Real>::max())));
  if (covers<double>(usual, linked)) return;
  std::array<double, lanes_of<double>> floors;
  hn::StoreU(floor, d, floors.data());
  for (Index lane = 0; lane < lanes_of<double>; ++lane) {
    if ((tile.links[offset + lane] & all_faces) != 0)
      values[lane] = stored_time<Real>(times[lane], floors[lane]);
  }
}

template <std::size_t Dims, class Real>
void sweep_diagonals(const PassInputs<Real>& inputs, const Diagonals tile) {
  constexpr Index lanes = lanes_of<double>;
  std::array<Stencils<Dims>, batch_vectors> stencils;
  std::array<Index, batch_vectors> offsets;
  HWY_ALIGN std::array<double, NodeBatch::capacity> times;
  std::size_t count = 0;
  const auto finish_batch = [&]() HWY_ATTR {
    solve_stencils(inputs.scheme, stencils.data(), count, times.data());
    for (std::size_t next = 0; next < count; ++next)
      store_times<Real>(tile, offsets[next], &times[next * lanes], stencils[next].earliest);
    count = 0;
  };

  // Each slice is one anti-diagonal behind the slice before it.
  const Index last = tile.extent[0] + tile.extent[2] - 2;
  for (Index step = 0; step < last + tile.extent[1]; ++step) {
    for (Index j = std::max<Index>(0, step - last); j <= std::min(step, tile.extent[1] - 1); ++j) {
      const Index diagonal = step - j;
      const Index end = std::min(diagonal + 1, tile.extent[0]);
      for (Index i = std::max<Index>(0, diagonal - tile.extent[2] + 1) & -lanes; i < end;
           i += lanes) {
        if (count == batch_vectors) finish_batch();
        offsets[count] = j * tile.stride[1] + diagonal * tile.stride[2] + i;
        load_stencils(tile, inputs.scheme, inputs.storage.spacing, {i, j, diagonal - i},
                      offsets[count], stencils[count]);
        ++count;
      }
    }
    finish_batch();
  }
}

template <class Real>
void sweep_one_way(const PassInputs<Real>& inputs, const Diagonals& tile) {
  (inputs.storage.is_volume() ? sweep_diagonals<3, Real> : sweep_diagonals<2, Real>)(inputs, tile);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
