// Compiled for each vector target. simd/targets.hpp explains how.
#include "problem/near_contour.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <variant>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "problem/near_contour.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// A bit for each lane of the vector at `node` that is 0 or NaN, or has a neighbour of the other
/// sign. Where a step leads to some other node instead, or partly out of the array, that is only
/// too cautious.
template <class Real>
HWY_INLINE std::uint32_t lanes_near(std::span<const Real> levels, std::span<const Index> steps,
                                    Index node) {
  constexpr Index lanes = lanes_of<Real>;
  constexpr std::uint32_t all = (1U << lanes) - 1;
  const Tag<Real> d;
  const Index last = std::ssize(levels) - lanes;
  if (node > last) return all;
  const auto zero = hn::Zero(d);
  const auto here = hn::LoadU(d, levels.data() + node);
  auto far_outside = hn::Gt(here, zero);
  auto far_inside = hn::Lt(here, zero);
  for (const Index step : steps) {
    const Index next = node + step;
    if (next < 0 || next > last) {
      if (next > -lanes && next < last + lanes) return all;
      continue;
    }
    const auto there = hn::LoadU(d, levels.data() + next);
    far_outside = hn::AndNot(hn::Lt(there, zero), far_outside);
    far_inside = hn::AndNot(hn::Gt(there, zero), far_inside);
  }
  return all & ~lane_bits<Real>(hn::Or(far_outside, far_inside));
}

template <class Speed>
HWY_INLINE std::uint32_t open_lanes(const Speed* speeds, Index count) {
  std::uint32_t open = 0;
  for (Index lane = 0; lane < count; ++lane)
    open |= static_cast<std::uint32_t>(speeds[lane] != 0) << lane;
  return open;
}

template <class Real, class Speed>
HWY_FLATTEN void scan_levels(std::span<const Real> levels, const Speed* speeds,
                             std::span<const Index> steps, Index first, Index end,
                             std::size_t most_zeros, NearContour& found) {
  const Tag<Real> d;
  for (; first < end; first += lanes_of<Real>) {
    std::uint32_t near = (1U << lanes_of<Real>)-1;
    if (found.zeros.size() > most_zeros && first + lanes_of<Real> <= end)
      near &= ~lane_bits<Real>(hn::Eq(hn::LoadU(d, levels.data() + first), hn::Zero(d)));
    if (near != 0) near &= lanes_near(levels, steps, first);
    // Masked nodes are NaN, and may be most of the grid.
    if (near != 0) near &= open_lanes(speeds + first, std::min(lanes_of<Real>, end - first));
    for (; near != 0; near &= near - 1) {
      const Index node = first + std::countr_zero(near);
      (levels.data()[node] == 0 ? found.zeros : found.beside).push_back(node);
    }
  }
}

NearContour scan_problem(const Problem& problem, std::span<const Index> steps, Index first,
                         Index end, std::size_t most_zeros) {
  NearContour found;
  std::visit(
      [&](auto levels, auto speeds)
          HWY_ATTR { scan_levels(levels, speeds.data(), steps, first, end, most_zeros, found); },
      problem.level_set, problem.speed);
  return found;
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

NearContour nodes_near_contour(const Grid& grid, const Problem& problem, Index first, Index end,
                               std::size_t most_zeros) {
  // In memory, to the neighbours.
  std::vector<Index> steps;
  Index stride = 1;
  for (std::size_t axis = grid.axes; axis-- > 0; stride *= grid.stored.extent[axis]) {
    steps.insert(steps.end(), {-stride, stride});
    const Index around = (grid.shape[axis] - 1) * stride;
    if (contains(grid.periodic, axis)) steps.insert(steps.end(), {-around, around});
  }
  return AMARCH_ON_TARGET(target_number({}), scan_problem)(problem, steps, first, end, most_zeros);
}

}  // namespace amarch::solver

#endif
