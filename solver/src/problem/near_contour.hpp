#pragma once

#include <vector>

#include "geometry/grid.hpp"

namespace amarch::solver {

/// Most of a level set is far from its contour, and this rules those parts out at the speed of
/// memory. Of a range of nodes it returns, in order, every open one whose level is 0 or NaN, or
/// differs in sign from a neighbour's. It may return a few others.
std::vector<Index> nodes_near_contour(const Grid& grid, const Problem& problem, Index first,
                                      Index end);

}  // namespace amarch::solver
