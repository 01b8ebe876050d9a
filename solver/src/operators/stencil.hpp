#pragma once

#include <algorithm>
#include <cstddef>
#include <tuple>

#include "geometry/storage.hpp"
#include "operators/upwind.hpp"

namespace amarch::solver {

template <class Op>
inline constexpr std::size_t dims_of = std::tuple_size_v<decltype(Op::axes.ratio)>;

/// The earlier neighbour's time on each axis, as `time_at(index)` gives them.
template <class Real, std::size_t Dims, class TimeAt>
Terms<Real, Dims> earlier_neighbours(const Storage& storage, const IndexedNode& site,
                                     const TimeAt& time_at) {
  Terms<Real, Dims> a{};
#pragma GCC unroll 3
  for (std::size_t term = 0; term < Dims; ++term) {
    const auto time_across = [&](std::size_t face) -> Real {
      const Index next = storage.across(site, face).index;
      return next != site.index ? time_at(next) : infinity<Real>;
    };
    a[term] = upwind_on(axis_of<Dims>(term), time_across).time;
  }
  return a;
}

template <std::size_t Dims, class Visit>
void for_each_neighbour(const Storage& storage, const IndexedNode& site, const Visit& visit) {
#pragma GCC unroll 6
  for (std::size_t side = 0; side < 2 * Dims; ++side) {
    const IndexedNode next = storage.across(site, face_of(axis_of<Dims>(side / 2), side % 2 == 1));
    if (next.index != site.index) visit(next);
  }
}

}  // namespace amarch::solver
