// A point source gives the nodes around it their first times, along straight lines called legs.
#pragma once

#include <amarch/problem.hpp>

#include <vector>

#include "geometry/grid.hpp"
#include "problem/snap.hpp"

namespace amarch::solver {

struct PointSource {
  FractionalNode place;
  double time = 0;
  /// Only set if the problem has a snap distance, and otherwise the nearest node at distance 0.
  Anchor anchor = {};
  /// If it is snapped, with the time that each takes. The rest are found when they are needed.
  std::vector<NodeTime> snapped_legs = {};
  /// As the user counts: those of `Problem::sources` first.
  std::size_t number = 0;
};

/// Those on nodes, then the others. Throws `InputError` for one outside the grid.
std::vector<PointSource> point_sources(const Grid& grid, Ranks ranks, const Problem& problem);

/// The nodes that a source takes its values from. The arrays must cover its cell, or the anchor of
/// a snapped one.
Corners corners_of(const Grid& grid, const Values& speeds, const PointSource& source);

/// 1/v at the source, from those.
double slowness_at(const Grid& grid, const Values& speeds, const PointSource& source);

/// The time that a leg takes, at the mean of the slowness at its two ends.
template <class Number>
Number leg_time(const Number& first_slowness, const Number& last_slowness, const Number& length) {
  return (first_slowness + last_slowness) / 2 * length;
}

inline double leg_time(const Grid& grid, const Values& speeds, const FractionalNode& from,
                       double slowness, const Node& to) {
  return leg_time(slowness, 1 / value_at(speeds, grid.index(to)), grid.distance_to(to, from));
}

/// Whether a corner of the place's cell is in the box.
inline bool touches(const FractionalNode& place, const Box& box) {
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (place[axis] <= static_cast<double>(box.first[axis] - 1) ||
        place[axis] >= static_cast<double>(box.end(axis)))
      return false;
  return true;
}

inline Corners open_corners(const Grid& grid, const Values& speeds, const FractionalNode& place) {
  return grid.corners(place, [&](Index index) { return value_at(speeds, index) != 0; });
}

/// Calls `visit(node, duration)` for each leg that ends at an owned node. A blocked source has
/// none.
template <class Visit>
void for_each_leg(const Grid& grid, const Values& speeds, const PointSource& source,
                  const Visit& visit) {
  for (const auto& [node, duration] : source.snapped_legs)
    if (grid.owned.contains(node)) visit(node, duration);
  if (source.anchor.is_snapped() || !touches(source.place, grid.owned)) return;
  const Corners corners = open_corners(grid, speeds, source.place);
  const double slowness = slowness_at(corners, speeds);
  for (const Corner& corner : corners)
    if (grid.owned.contains(corner.node))
      visit(corner.node, leg_time(grid, speeds, source.place, slowness, corner.node));
}

}  // namespace amarch::solver
