// NonLinLoc's take-off angles: for each node, the way that a ray leaves it for the station.
#pragma once

#include <amarch/problem.hpp>

#include <cstdint>
#include <span>

namespace amarch::formats {

/// The word of a node that has no angles.
std::uint32_t no_angles();

/// For a column of nodes that is not on the grid's edge. The axes are east, north and down, and a
/// plane has the stride 0 for east. `per_step` has one over the spacings at each node of the
/// column.
template <class Real>
void find_angles(const Real* times, const Node& strides, std::span<const Position> per_step,
                 std::span<std::uint32_t> words);

}  // namespace amarch::formats
