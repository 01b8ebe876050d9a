#pragma once

#include <span>

#include "arrivals/time_field.hpp"

namespace amarch::solver {

struct PathPoint {
  FractionalNode place;
  double time;
  /// Whether an obstacle, and not the gradient of the times, may have decided its place.
  bool confined;
};

/// Straightens a path that has confined points, wherever the straight way is open and quicker. The
/// ends stay in place, and every point keeps its time.
void pull_taut(const TimeField& field, std::span<PathPoint> path);

}  // namespace amarch::solver
