#pragma once

#include <optional>

#include "arrivals/time_field.hpp"

namespace amarch::solver {

/// The way down the times, scaled to one cell along the axis that it crosses fastest. Nothing where
/// the time is level. `source` is the one whose front reached the place, or null.
std::optional<Direction> descent(const TimeField& field, const Sample& from,
                                 const PointSource* source);

}  // namespace amarch::solver
