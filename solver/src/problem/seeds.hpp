// From the ways that a front may start to times at nodes.
#pragma once

#include <span>
#include <vector>

#include "problem/instance.hpp"

namespace amarch::solver {

/// Sorted by index, one for each owned node that has any. Needs all of `instance` but its seeds.
template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, const Problem& problem,
                                   std::span<const NodeTime> contour);

/// The owned nodes on and beside the level set's zero contour, with their distances to it as times.
std::vector<NodeTime> contour_distances(const Grid& grid, const Problem& problem, int order,
                                        unsigned threads);

}  // namespace amarch::solver
