// A point source gives the nodes around it their first times, along straight lines called legs.
#pragma once

#include <amarch/problem.hpp>

#include <vector>

#include "geometry/lattice.hpp"
#include "problem/snap.hpp"

namespace amarch::solver {

struct PointSource {
  Place place;
  double time = 0;
  /// Only set if the problem has a snap distance, and otherwise the nearest node at distance 0.
  Anchor anchor = {};
  /// If it is snapped, with the time that each takes. The rest are found when they are needed.
  std::vector<NodeTime> snapped_legs = {};
};

/// Those on nodes, then the others. All blocks must call it together. Throws `InputError` for one
/// outside the grid.
std::vector<PointSource> point_sources(const Lattice& lattice, const Problem& problem);

/// 1/v at the source. The arrays must cover its cell, or the anchor of a snapped one.
double slowness_at(const Lattice& lattice, const Values& speeds, const PointSource& source);

/// The time that a leg takes, at the mean of the slowness at its two ends.
inline double leg_time(const Lattice& lattice, const Values& speeds, const Place& from,
                       double slowness, const Node& to) {
  return (slowness + 1 / value_at(speeds, lattice.index(to))) / 2 *
         lattice.distance(from, place_of(to));
}

/// Whether a corner of the place's cell is in the box.
inline bool touches(const Place& place, const Box& box) {
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (place[axis] <= static_cast<double>(box.first[axis] - 1) ||
        place[axis] >= static_cast<double>(box.end(axis)))
      return false;
  return true;
}

inline Corners open_corners(const Lattice& lattice, const Values& speeds, const Place& place) {
  return lattice.corners(place, [&](Index index) { return value_at(speeds, index) != 0; });
}

/// Calls `visit(node, duration)` for each leg that ends at an owned node. A blocked source has
/// none.
template <class Visit>
void for_each_leg(const Lattice& lattice, const Values& speeds, const PointSource& source,
                  const Visit& visit) {
  for (const auto& [node, duration] : source.snapped_legs)
    if (lattice.owned.contains(node)) visit(node, duration);
  if (source.anchor.is_snapped() || !touches(source.place, lattice.owned)) return;
  const Corners corners = open_corners(lattice, speeds, source.place);
  const double slowness = slowness_at(corners, speeds);
  for (const Corner& corner : corners)
    if (lattice.owned.contains(corner.node))
      visit(corner.node, leg_time(lattice, speeds, source.place, slowness, corner.node));
}

}  // namespace amarch::solver
