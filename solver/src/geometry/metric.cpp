#include "geometry/metric.hpp"

#include <algorithm>
#include <limits>

#include "support/text.hpp"

namespace amarch::solver {

Metric::Metric(const Problem& problem) : axes_(problem.shape.size()) {
  if (problem.spacing.size() != 1 && problem.spacing.size() != axes_) {
    throw InputError(InputError::Cause::spacing,
                     "the spacing has " + text(problem.spacing.size()) +
                         " values, but the grid needs one, or one for each of its " + text(axes_) +
                         " axes");
  }
  if (!problem.origin.empty() && problem.origin.size() != axes_) {
    throw InputError(InputError::Cause::spacing,
                     "the origin needs one value for each of the grid's " + text(axes_) + " axes");
  }
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    spacing[axis] = problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
    if (!(spacing[axis] > 0) || std::isinf(spacing[axis])) {
      throw InputError(InputError::Cause::spacing,
                       "the spacing must be positive and finite, not " + text(spacing[axis]));
    }
    relative_spacing_[axis] = spacing[axis] / spacing[0];
    if (!problem.origin.empty()) origin[axis] = problem.origin[axis];
    if (!std::isfinite(origin[axis]))
      throw InputError(InputError::Cause::spacing,
                       "the origin must be finite, not " + text(origin[axis]));
  }
}

Position Metric::position(const FractionalNode& place) const {
  Position position = {};
  for (std::size_t axis = 0; axis < axes_; ++axis)
    position[axis] = origin[axis] + place[axis] * spacing[axis];
  return position;
}

FractionalNode Metric::place(const Position& position) const {
  FractionalNode place = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double& along = place[axis];
    along = (position[axis] - origin[axis]) / spacing[axis];
    const double magnitude = (std::abs(position[axis]) + std::abs(origin[axis])) / spacing[axis];
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(1.0, magnitude);
    if (std::abs(along - std::round(along)) <= rounding) along = std::round(along) + 0.0;
  }
  return place;
}

}  // namespace amarch::solver
