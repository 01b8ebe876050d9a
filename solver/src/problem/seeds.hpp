// From the ways that a front may start to times at nodes.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/ranks.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// Sorted by index, one for each owned node that has any. Needs all of `instance` but its seeds.
template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, Ranks ranks,
                                   const Problem& problem, std::span<const NodeTime> contour);

/// Where the contour crosses one of a node's edges.
struct Crossing {
  /// The node at the edge's other end.
  Index across = 0;
  /// One over the share of the edge that lies before the crossing; 0 if there is none.
  double per_cell = 0;
  /// The same for the axis's usual edge.
  double per_edge = 0;
};

/// On each axis, for an open node whose level is not 0.
std::array<Crossing, 3> nearest_crossings(const Grid& grid, const Problem& problem,
                                          const Node& node);

struct ContourNodes {
  /// The owned nodes on and beside the contour, with their distances to it as times.
  std::vector<NodeTime> nodes;
  /// If so, none of the level set's zeros is listed.
  bool has_plateaus = false;
};

ContourNodes contour_distances(const Grid& grid, const Problem& problem, int order,
                               unsigned threads, Plateaus plateaus);

}  // namespace amarch::solver
