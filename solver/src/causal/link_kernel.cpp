// Compiled for each vector target. simd/targets.hpp explains how.
#include "causal/link_kernel.hpp"

#include <algorithm>

#include "simd/targets.hpp"
#include "support/float_bits.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "causal/link_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Of some other nodes, each compared with one of a segment.
struct Comparison {
  NodeSet earlier = 0;
  NodeSet later = 0;
  NodeSet reached = 0;
};

template <class Real>
HWY_INLINE Comparison compare(const Real* own, const Real* others, Index count) {
  const Tag<Real> d;
  Comparison found;
  Index next = 0;
  for (; next + lanes_of<Real> <= count; next += lanes_of<Real>) {
    const auto here = hn::LoadU(d, own + next);
    const auto there = hn::LoadU(d, others + next);
    found.earlier |= NodeSet{lane_bits<Real>(hn::Lt(there, here))} << next;
    found.later |= NodeSet{lane_bits<Real>(hn::Gt(there, here))} << next;
    found.reached |= NodeSet{lane_bits<Real>(hn::Lt(there, hn::Set(d, infinity<Real>)))} << next;
  }
  for (; next < count; ++next) {
    found.earlier |= NodeSet{others[next] < own[next]} << next;
    found.later |= NodeSet{others[next] > own[next]} << next;
    found.reached |= NodeSet{others[next] < infinity<Real>} << next;
  }
  return found;
}

/// Where the grid ends, a node is its own neighbour, which is neither earlier nor later.
template <class Real>
HWY_FLATTEN void link_row(const Storage& storage, const Real* times, const IndexedNode& first,
                          Links* links) {
  for (IndexedNode start = first; start.at[2] < storage.extent[2]; ++links) {
    const Real* const own = times + start.index;
    const Index count = std::min(segment_size, storage.extent[2] - start.at[2]);
    *links = {compare(own, own, count).reached, 0, {}, {}};
    const auto add = [&](std::size_t face, Index from, const Real* others, Index size) HWY_ATTR {
      const Comparison found = compare(own + from, others, size);
      links->earlier[face] |= (found.earlier << from) & links->reached;
      links->later[face] |= (found.later & found.reached) << from;
    };
    const IndexedNode last = {start.index + count - 1,
                              {start.at[0], start.at[1], start.at[2] + count - 1}};
    for (std::size_t face = 0; face < face_count && links->reached != 0; ++face) {
      const bool is_along = axis_of_face(face) == 2;
      const IndexedNode& outer = is_along && is_high(face) ? last : start;
      const Index beyond = storage.across(outer, face).index;
      const bool is_joined = is_along && beyond == outer.index + outward(face);
      if (is_joined || (!is_along && beyond != outer.index)) {
        add(face, 0, own + (beyond - outer.index), count);
      } else if (is_along) {
        add(face, outer.index - start.index, times + beyond, 1);
        if (count > 1) add(face, is_high(face) ? 0 : 1, own + (is_high(face) ? 1 : 0), count - 1);
      }
    }
    start.index += segment_size;
    start.at[2] += segment_size;
  }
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
