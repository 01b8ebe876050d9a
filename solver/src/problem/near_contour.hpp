#pragma once

#include <amarch/problem.hpp>

#include <cstddef>
#include <vector>

#include "geometry/grid.hpp"

namespace amarch::solver {

struct NearContour {
  /// All that are NaN or have a neighbour of the other sign, and perhaps a few others.
  std::vector<Index> beside;
  /// The scan stops listing them once it has more than it was asked for.
  std::vector<Index> zeros;
};

/// Most of a level set is far from its contour, and this rules those parts out at the speed of
/// memory. It returns the open nodes of a range that are left, in order.
NearContour nodes_near_contour(const Grid& grid, const Problem& problem, Index first, Index end,
                               std::size_t most_zeros);

}  // namespace amarch::solver
