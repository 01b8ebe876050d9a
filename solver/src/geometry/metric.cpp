#include "geometry/metric.hpp"

#include <algorithm>
#include <limits>
#include <span>

#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

[[noreturn]] void refuse_grid(const std::string& message) {
  throw InputError(InputError::Cause::spacing, message);
}

}  // namespace

Metric::Metric(const Problem& problem) : axes_(problem.shape.size()) {
  if (problem.spacing.size() != 1 && problem.spacing.size() != axes_)
    refuse_grid("the spacing has " + text(problem.spacing.size()) +
                " values, but the grid needs one, or one for each of its " + text(axes_) + " axes");
  if (!problem.origin.empty() && problem.origin.size() != axes_)
    refuse_grid("the origin needs one value for each of the grid's " + text(axes_) + " axes");
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    spacing_[axis] = problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
    if (!(spacing_[axis] > 0) || std::isinf(spacing_[axis]))
      refuse_grid("the spacing must be positive and finite, not " + text(spacing_[axis]));
    relative_spacing_[axis] = spacing_[axis] / spacing_[0];
    inverse_spacing_[axis] = spacing_[0] / spacing_[axis];
    if (!problem.origin.empty()) origin_[axis] = problem.origin[axis];
    if (!std::isfinite(origin_[axis]))
      refuse_grid("the origin must be finite, not " + text(origin_[axis]));
  }
}

template <class Real>
void Metric::expect_range() const {
  const auto is_normal = [](double value) {
    return value >= std::numeric_limits<Real>::min() && value <= std::numeric_limits<Real>::max();
  };
  const auto [least, most] = std::ranges::minmax(std::span(spacing_).first(axes_));
  if (!is_normal(least))
    refuse_grid("the spacing " + text(least) + " is out of range for " + precision_name<Real>);
  if (!is_normal(least / most))
    refuse_grid("the spacings " + text(least) + " and " + text(most) + " differ too much for " +
                precision_name<Real>);
}

template void Metric::expect_range<float>() const;
template void Metric::expect_range<double>() const;

Coefficients Metric::coefficients(AxisSet axes) const {
  Coefficients found = {infinity<double>};
  for (std::size_t axis = 0; axis < axes_; ++axis)
    if (axes == 0 || contains(axes, axis)) found.unit = std::min(found.unit, spacing_[axis]);
  for (std::size_t axis = 0; axis < axes_; ++axis) found.ratio[axis] = found.unit / spacing_[axis];
  return found;
}

Position Metric::position(const FractionalNode& place) const {
  Position position = {};
  for (std::size_t axis = 0; axis < axes_; ++axis)
    position[axis] = origin_[axis] + place[axis] * spacing_[axis];
  return position;
}

FractionalNode Metric::place(const Position& position) const {
  FractionalNode place = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double& along = place[axis];
    along = (position[axis] - origin_[axis]) / spacing_[axis];
    const double magnitude = (std::abs(position[axis]) + std::abs(origin_[axis])) / spacing_[axis];
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(1.0, magnitude);
    if (std::abs(along - std::round(along)) <= rounding) along = std::round(along) + 0.0;
  }
  return place;
}

ByAxis Metric::cone_gradient(double slowness, const FractionalNode& apex,
                             const FractionalNode& place) const {
  ByAxis gradient = {};
  const double length = distance(apex, place);
  for (std::size_t axis = 0; length > 0 && axis < axes_; ++axis)
    gradient[axis] = slowness * ((place[axis] - apex[axis]) * spacing_[axis] / length);
  return gradient;
}

ByAxis Metric::cone_per_cell(double slowness, const FractionalNode& apex,
                             const FractionalNode& place) const {
  ByAxis rise = cone_gradient(1, apex, place);
  for (std::size_t axis = 0; axis < axes_; ++axis) rise[axis] *= slowness * spacing_[axis];
  return rise;
}

double Metric::nearness(double per_cell, std::size_t axis) const {
  const double per_length = per_cell * spacing_[0] / spacing_[axis];
  return per_length * per_length;
}

double Metric::distance_to_plane(const ByAxis& per_cell) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < axes_; ++axis) sum += nearness(per_cell[axis], axis);
  return spacing_[0] / std::sqrt(sum);
}

}  // namespace amarch::solver
