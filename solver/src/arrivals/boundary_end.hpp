#pragma once

#include <optional>

#include "arrivals/time_field.hpp"

namespace amarch::solver {

/// Where a ray ends on the fixed times, if it has come to them. The times have a crease there, so
/// the ray keeps its `heading` for the last cell; without one it takes the descent. `source` is the
/// one that the ray is bound for, or null.
std::optional<Sample> end_on_boundary(const TimeField& field, const Sample& here,
                                      std::optional<Direction> heading, const PointSource* source);

}  // namespace amarch::solver
