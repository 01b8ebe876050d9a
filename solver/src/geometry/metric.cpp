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
  const bool may_lack_spacing = problem.spacing.empty() && !problem.coordinates.empty();
  if (problem.spacing.size() != 1 && problem.spacing.size() != axes_ && !may_lack_spacing)
    refuse_grid("the spacing has " + text(problem.spacing.size()) +
                " values, but the grid needs one, or one for each of its " + text(axes_) + " axes");
  if (!problem.origin.empty() && problem.origin.size() != axes_)
    refuse_grid("the origin needs one value for each of the grid's " + text(axes_) + " axes");
  for (std::size_t axis = 0; axis < axes_ && !may_lack_spacing; ++axis) {
    const double spacing = true_spacing_[axis] =
        problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
    if (!(spacing > 0) || std::isinf(spacing))
      refuse_grid("the spacing must be positive and finite, not " + text(spacing));
    if (!problem.origin.empty()) origin_[axis] = problem.origin[axis];
    if (!std::isfinite(origin_[axis]))
      refuse_grid("the origin must be finite, not " + text(origin_[axis]));
  }
  take_anisotropy(problem);
  if (is_warped_ || problem.radius != 0 || !problem.coordinates.empty()) take_space(problem);
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    spacing_[axis] = true_spacing_[axis] / constant_speedups_[axis];
    relative_spacing_[axis] = spacing_[axis] / spacing_[0];
    inverse_spacing_[axis] = spacing_[0] / spacing_[axis];
  }
}

void Metric::take_anisotropy(const Problem& problem) {
  if (!problem.anisotropy.empty() && problem.anisotropy.size() != axes_)
    refuse_grid("the anisotropy needs a factor for each of the grid's " + text(axes_) + " axes");
  for (std::size_t axis = 0; axis < problem.anisotropy.size(); ++axis) {
    if (const auto* values = std::get_if<Values>(&problem.anisotropy[axis])) {
      speedups_by_node_[axis] = *values;
      is_warped_ = true;
      continue;
    }
    constant_speedups_[axis] = std::get<double>(problem.anisotropy[axis]);
    if (!is_speedup(constant_speedups_[axis]))
      refuse_grid("the anisotropy must be from 1e-6 to 1e6, not " + text(constant_speedups_[axis]));
  }
}

void Metric::take_space(const Problem& problem) {
  space_ = std::make_shared<const Space>(problem);
  is_warped_ |= space_->is_sphere();
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    const AxisLine& line = space_->line(axis);
    is_warped_ |= !line.is_even();
    const bool is_angle = space_->is_sphere() && axis != space_->roles.radial;
    const bool is_given = !problem.coordinates.empty() && !problem.coordinates[axis].empty();
    if (is_given || is_angle)
      true_spacing_[axis] = line.median_edge() * (is_angle ? problem.radius : 1);
  }
}

AxisSet Metric::round_axes() const {
  const bool is_round = is_sphere() && space_->line(space_->roles.longitude).is_closed();
  return is_round ? 1U << space_->roles.longitude : 0;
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
  // The kernels square the ratio of two edges, and multiply that by a time's square.
  const double widest_ratio = std::pow(std::numeric_limits<Real>::max(), 0.42);
  for (std::size_t axis = 0; is_warped_ && axis < axes_; ++axis)
    if (most > widest_ratio * space_->shortest_edge(axis))
      refuse_grid("axis " + text(axis) + " has an edge of " + text(space_->shortest_edge(axis)) +
                  ", which is too short beside the others for " + precision_name<Real>);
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
    position[axis] = space_ ? space_->line(axis).coordinate(place[axis])
                            : origin_[axis] + place[axis] * true_spacing_[axis];
  return position;
}

ByAxis Metric::cells_per_unit(const FractionalNode& place) const {
  ByAxis rates = {};
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    const double low = std::floor(place[axis]);
    rates[axis] =
        1 / (space_ ? space_->line(axis).coordinate(low + 1) - space_->line(axis).coordinate(low)
                    : true_spacing_[axis]);
  }
  return rates;
}

FractionalNode Metric::shifted(FractionalNode place, std::size_t axis, double units) const {
  const double start = place[axis];
  const double way = units * cells_per_unit(place)[axis] > 0 ? 1 : -1;
  const double border = way > 0 ? std::floor(start) + 1 : std::ceil(start) - 1;
  const auto rate_at = [&](double index) {
    place[axis] = index;
    return cells_per_unit(place)[axis];
  };
  const double beyond = units - (border - start) / rate_at(border - way / 2);
  const double end = beyond * units <= 0 ? start + units * rate_at(border - way / 2)
                                         : border + beyond * rate_at(border + way / 2);
  place[axis] = end;
  return place;
}

Position Metric::turns_in(const Position& given, const FractionalNode& place) const {
  Position turns = {};
  if (!space_ || !space_->is_sphere()) return turns;
  const std::size_t axis = space_->roles.longitude;
  turns[axis] = 360 * std::round((given[axis] - position(place)[axis]) / 360);
  return turns;
}

FractionalNode Metric::place(const Position& position) const {
  FractionalNode place = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (space_) {
      place[axis] = axis < axes_ ? space_->line(axis).index(position[axis]) : position[axis];
      continue;
    }
    double& along = place[axis];
    along = (position[axis] - origin_[axis]) / true_spacing_[axis];
    const double magnitude =
        (std::abs(position[axis]) + std::abs(origin_[axis])) / true_spacing_[axis];
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(1.0, magnitude);
    if (std::abs(along - std::round(along)) <= rounding) along = std::round(along) + 0.0;
  }
  return place;
}

double Metric::length(const FractionalNode& from, const FractionalNode& to) const {
  if (is_warped_ || true_spacing_ == spacing_) return distance(from, to, {1, 1, 1});
  const auto side = [&](std::size_t axis) { return (to[axis] - from[axis]) * true_spacing_[axis]; };
  return std::hypot(side(0), side(1), side(2));
}

double Metric::most_cells(double length, std::size_t axis) const {
  // An arc is at most pi / 2 times its chord.
  if (is_warped_) return (is_sphere() ? 2 : 1) * length / space_->shortest_edge(axis);
  return length / true_spacing_[axis];
}

double Metric::diameter(const Node& shape) const {
  return is_warped_ ? space_->diameter() : length({}, as_fractional(shape));
}

double Metric::longest_edge(std::size_t axis) const {
  if (!is_warped_) return true_spacing_[axis];
  const auto most = [&](std::size_t along, const auto& value_at) {
    double found = 0;
    for (Index node = 0; node < space_->line(along).size(); ++node)
      found = std::max(found, value_at(node));
    return found;
  };
  const double plain = most(axis, [&](Index node) { return space_->plain_edge(axis, node); });
  const std::size_t radial = space_->roles.radial;
  if (!is_sphere() || axis == radial) return plain;
  return plain * most(radial, [&](Index node) {
           return space_->stretch_by(radial, static_cast<double>(node));
         });
}

double Metric::edge(std::size_t axis, const FractionalNode& place, const ByAxis& speedups) const {
  if (!is_warped_) return spacing_[axis];
  return space_->plain_edge(axis, static_cast<Index>(std::floor(place[axis]))) *
         space_->stretch_of(axis, place) / speedups[axis];
}

double Metric::squeeze(const Node& node, std::size_t face, const ByAxis& speedups) const {
  FractionalNode place = as_fractional(node);
  const std::size_t axis = axis_of_face(face);
  place[axis] += static_cast<double>(outward(face)) / 2;
  return spacing_[axis] / edge(axis, place, speedups);
}

double Metric::cells_in_edge(std::size_t axis, const FractionalNode& place, Index low) const {
  const AxisLine& line = space_->line(axis);
  return line.edge(low) / line.edge(static_cast<Index>(std::floor(place[axis])));
}

ByAxis Metric::by_coordinates(ByAxis slopes, const FractionalNode& place,
                              const ByAxis& speedups) const {
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    slopes[axis] /= speedups[axis];
    if (space_)
      slopes[axis] *=
          space_->line(axis).sense() * space_->unit_length(axis) * space_->stretch_of(axis, place);
  }
  return slopes;
}

Direction Metric::direction_of(ByAxis per_cell, const FractionalNode& place,
                               const ByAxis& speedups) const {
  for (std::size_t axis = 0; axis < axes_; ++axis) {
    const double inverse =
        is_warped_ ? spacing_[0] / edge(axis, place, speedups) : inverse_spacing_[axis];
    per_cell[axis] = per_cell[axis] * inverse * inverse;
  }
  return per_cell;
}

ByAxis Metric::cone_gradient(double slowness, const FractionalNode& apex,
                             const FractionalNode& place, const ByAxis& speedups) const {
  ByAxis gradient = {};
  if (is_warped_) {
    const ByAxis slopes = space_->distance_slopes(apex, place, speedups);
    for (std::size_t axis = 0; axis < axes_; ++axis)
      gradient[axis] = slowness * slopes[axis] * speedups[axis];
    return gradient;
  }
  const double way = distance(apex, place, speedups);
  for (std::size_t axis = 0; way > 0 && axis < axes_; ++axis)
    gradient[axis] = slowness * ((place[axis] - apex[axis]) * spacing_[axis] / way);
  return gradient;
}

ByAxis Metric::cone_per_cell(double slowness, const FractionalNode& apex,
                             const FractionalNode& place, const ByAxis& speedups) const {
  ByAxis rise = cone_gradient(1, apex, place, speedups);
  for (std::size_t axis = 0; axis < axes_; ++axis)
    rise[axis] *= slowness * edge(axis, place, speedups);
  return rise;
}

double Metric::nearness(double per_edge, std::size_t axis) const {
  const double per_length = per_edge * spacing_[0] / spacing_[axis];
  return per_length * per_length;
}

double Metric::distance_to_plane(const ByAxis& per_edge) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < axes_; ++axis) sum += nearness(per_edge[axis], axis);
  return spacing_[0] / std::sqrt(sum);
}

}  // namespace amarch::solver
