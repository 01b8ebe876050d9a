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
    const std::size_t axis = axis_of<Dims>(term);
    const Index stride = storage.stride[axis];
    const Real before = storage.room(site.at, face_of(axis, false)) > 0
                            ? time_at(site.index - stride)
                            : infinity<Real>;
    const Real after = storage.room(site.at, face_of(axis, true)) > 0 ? time_at(site.index + stride)
                                                                      : infinity<Real>;
    a[term] = std::min(before, after);
  }
  return a;
}

template <std::size_t Dims, class Visit>
void for_each_neighbour(const Storage& storage, const IndexedNode& site, const Visit& visit) {
#pragma GCC unroll 6
  for (std::size_t side = 0; side < 2 * Dims; ++side) {
    const std::size_t axis = axis_of<Dims>(side / 2);
    const std::size_t face = face_of(axis, side % 2 == 1);
    IndexedNode neighbour = site;
    neighbour.at[axis] += outward(face);
    neighbour.index += storage.step_across(face);
    if (storage.room(site.at, face) > 0) visit(neighbour);
  }
}

}  // namespace amarch::solver
