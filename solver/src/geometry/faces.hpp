// Who is whose neighbour. A node, a tile and a subdomain each have six faces, and this file alone
// decides what lies beyond one at the edge of the grid: nothing, or on a periodic axis the far
// edge.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>

#include "geometry/points.hpp"

namespace amarch::solver {

/// Face 2 * axis is the low side on that axis, and the next is the high side.
inline constexpr std::size_t face_count = 6;

constexpr std::size_t face_of(std::size_t axis, bool high) {
  return 2 * axis + (high ? 1 : 0);
}
constexpr std::size_t axis_of_face(std::size_t face) {
  return face / 2;
}
constexpr bool is_high(std::size_t face) {
  return face % 2 == 1;
}
constexpr std::size_t opposite(std::size_t face) {
  return face ^ 1U;
}
/// What a step across the face adds to the index on its axis.
constexpr Index outward(std::size_t face) {
  return is_high(face) ? 1 : -1;
}

/// Sets of axes and of faces, one bit each.
using AxisSet = unsigned;
using FaceSet = unsigned;

constexpr bool contains(unsigned set, std::size_t member) {
  return ((set >> member) & 1U) != 0;
}

/// The face that takes the place of another when some axes are flipped.
constexpr std::size_t flipped_face(std::size_t face, AxisSet flipped) {
  return face ^ ((flipped >> axis_of_face(face)) & 1U);
}

template <class Visit>
[[gnu::always_inline]] inline void for_each_face(FaceSet faces, const Visit& visit) {
  for (; faces != 0; faces &= faces - 1) visit(static_cast<std::size_t>(std::countr_zero(faces)));
}

/// How many nodes lie between a face of the node `at` and the edge of a grid of `extent`.
constexpr Index nodes_beyond(std::size_t face, const Index3& at, const Index3& extent) {
  const std::size_t axis = axis_of_face(face);
  return is_high(face) ? extent[axis] - 1 - at[axis] : at[axis];
}

/// Whether the face is on an edge that joins the far one.
constexpr bool wraps(std::size_t face, const Index3& at, const Index3& extent, AxisSet periodic) {
  return contains(periodic, axis_of_face(face)) && nodes_beyond(face, at, extent) == 0;
}

/// What crossing a face adds to the index on its axis; 0 if nothing lies beyond.
constexpr Index move_across(std::size_t face, const Index3& at, const Index3& extent,
                            AxisSet periodic) {
  if (nodes_beyond(face, at, extent) > 0) [[likely]]
    return outward(face);
  return wraps(face, at, extent, periodic) ? outward(face) * (1 - extent[axis_of_face(face)]) : 0;
}

/// The node across a face, if there is one short of the edge.
constexpr std::optional<Index3> node_across(std::size_t face, Index3 at, const Index3& extent) {
  if (nodes_beyond(face, at, extent) <= 0) return std::nullopt;
  at[axis_of_face(face)] += outward(face);
  return at;
}

template <class Time>
struct Upwind {
  std::size_t face;
  Time time;
};

/// The side of an axis that a front comes from: the earlier one, or in a tie the low one.
/// `upwind_lanes` in operators/accurate-inl.hpp is the vector form.
template <class TimeAcross>
[[gnu::always_inline]] inline auto upwind_on(std::size_t axis, const TimeAcross& time_across) {
  const auto low = time_across(face_of(axis, false));
  const auto high = time_across(face_of(axis, true));
  return Upwind{face_of(axis, high < low), std::min(low, high)};
}

/// Where a point that has moved to `along` on an axis of `extent` nodes ends up.
constexpr double kept_on_axis(double along, Index extent) {
  return std::clamp(along, 0.0, static_cast<double>(extent - 1));
}

}  // namespace amarch::solver
