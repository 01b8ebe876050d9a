// Compiled for each vector target. simd/targets.hpp explains how.
#include "causal/link_kernel.hpp"

#include "simd/targets.hpp"
#include "support/float_bits.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "causal/link_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Where the grid ends, a node is its own neighbour, which is neither earlier nor later.
template <std::size_t Dims, class D, class Real = hn::TFromD<D>>
HWY_INLINE void link_nodes(D d, const Real* times, const NeighbourOffsets& offsets, Links constant,
                           Links* links) {
  const hn::RebindToUnsigned<D> du;
  const auto here = hn::LoadU(d, times);
  const auto unreached = hn::Set(d, infinity<Real>);
  const hn::Rebind<Links, D> dl;
  if (hn::AllFalse(d, hn::Lt(here, unreached))) return hn::StoreU(hn::Zero(dl), dl, links);
  auto found = hn::Set(du, constant);
  const auto add_where = [&](auto mask, Links bits) HWY_ATTR {
    found = hn::Add(found, hn::IfThenElseZero(hn::RebindMask(du, mask), hn::Set(du, bits)));
  };
#pragma GCC unroll 6
  for (std::size_t side = 0; side < 2 * Dims; ++side) {
    const std::size_t face = face_of(axis_of<Dims>(side / 2), side % 2 == 1);
    const auto near = hn::LoadU(d, times + offsets.near[face]);
    add_where(hn::Lt(near, here), one_waiting + (1U << (earlier_shift + face)));
    add_where(hn::And(hn::Gt(near, here), hn::Lt(near, unreached)), 1U << (later_shift + face));
  }
  found = hn::IfThenElseZero(hn::RebindMask(du, hn::Lt(here, unreached)), found);
  if constexpr (sizeof(Real) == sizeof(Links)) {
    hn::StoreU(found, dl, links);
  } else {
    hn::StoreU(hn::TruncateTo(dl, found), dl, links);
  }
}

/// `offsets` are a copy, which the stores cannot alias.
template <std::size_t Dims, class Real>
HWY_FLATTEN void link_run(const Real* times, const NeighbourOffsets offsets, Index count,
                          Links constant, Links* links) {
  for_each_vector<Real>(count, [&](auto d, Index next) HWY_ATTR {
    link_nodes<Dims>(d, times + next, offsets, constant, links + next);
  });
}

template <class Real>
void link_row(const Real* times, const NeighbourOffsets& offsets, Index count, Links constant,
              Links* links) {
  const bool volume = offsets.has_neighbours_on(1);
  (volume ? link_run<3, Real> : link_run<2, Real>)(times, offsets, count, constant, links);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
LinkKernel<Real> link_kernel(const std::string& name) {
  return AMARCH_ON_TARGET(target_number(name), link_row<Real>);
}

template LinkKernel<float> link_kernel(const std::string&);
template LinkKernel<double> link_kernel(const std::string&);

}  // namespace amarch::solver

#endif
