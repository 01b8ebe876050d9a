#pragma once

#include <span>
#include <vector>

namespace amarch::formats {

/// The depths of rows that are `step` apart from `top`, and have a close pair at each jump: one
/// just above it, and one on it. Near a jump they are half as far apart. The jumps rise.
std::vector<double> sharp_rows(double top, double step, std::size_t count,
                               std::span<const double> jumps);

}  // namespace amarch::formats
