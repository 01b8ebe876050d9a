#include "geometry/space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
/// Nodes on a pole, or on a meridian that is there twice, are taken to be so many radians apart,
/// and those at the centre this share of the radius from it. Every edge then has a length.
constexpr double least_angle = 1e-8;
constexpr double least_radius = 1e-5;
/// In edges. Well over a half, since of two nodes that are about as near, either may be the first.
constexpr double about_nearest = 0.75;

[[noreturn]] void refuse_space(const std::string& message) {
  throw InputError(InputError::Cause::spacing, message);
}

double squared(double value) {
  return value * value;
}

std::vector<SphereAxis> sphere_axes_of(const Problem& problem) {
  using enum SphereAxis;
  const std::size_t axes = problem.shape.size();
  std::vector<SphereAxis> all = problem.sphere_axes;
  if (all.empty()) all = {depth, latitude, longitude};
  if (problem.sphere_axes.empty()) all.erase(all.begin(), all.end() - std::ssize(problem.shape));
  if (all.size() != axes)
    refuse_space("a sphere needs to be told what each of the grid's " + text(axes) + " axes is");
  const auto count = [&](SphereAxis kind) { return std::ranges::count(all, kind); };
  if (count(depth) + count(elevation) > 1 || count(latitude) > 1 || count(longitude) > 1)
    refuse_space("a sphere has at most one vertical axis, one of latitude and one of longitude");
  if (count(depth) + count(elevation) == 0) all.push_back(depth);
  for (const SphereAxis kind : {latitude, longitude})
    if (count(kind) == 0) all.push_back(kind);
  return all;
}

std::vector<double> coordinates_of(const Problem& problem, std::size_t axis) {
  if (axis >= problem.shape.size()) return {0};
  const Index count = problem.shape[axis];
  if (!problem.coordinates.empty() && !problem.coordinates[axis].empty()) {
    if (std::ssize(problem.coordinates[axis]) == count) return problem.coordinates[axis];
    refuse_space("axis " + text(axis) + " has " + text(count) + " nodes, but " +
                 text(problem.coordinates[axis].size()) + " coordinates");
  }
  if (problem.spacing.empty())
    refuse_space("axis " + text(axis) + " needs coordinates or a spacing");
  const double spacing = problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
  std::vector<double> even(static_cast<std::size_t>(count),
                           problem.origin.empty() ? 0 : problem.origin[axis]);
  for (std::size_t node = 0; node < even.size(); ++node)
    even[node] += static_cast<double>(node) * spacing;
  return even;
}

}  // namespace

Space::Space(const Problem& problem)
    : radius_(problem.radius), is_isotropic_(problem.anisotropy.empty()) {
  const std::size_t axes = problem.shape.size();
  if (!(radius_ >= 0) || std::isinf(radius_))
    refuse_space("the radius must be positive and finite, not " + text(radius_));
  if (!problem.coordinates.empty() && problem.coordinates.size() != axes)
    refuse_space("the coordinates need an entry for each of the grid's " + text(axes) + " axes");
  const std::vector<SphereAxis> kinds =
      is_sphere() ? sphere_axes_of(problem) : std::vector<SphereAxis>();
  for (std::size_t axis = 0; axis < kinds.size(); ++axis) {
    const SphereAxis kind = kinds[axis];
    (kind == SphereAxis::latitude    ? roles.latitude
     : kind == SphereAxis::longitude ? roles.longitude
                                     : roles.radial) = axis;
    has_elevations_ |= kind == SphereAxis::elevation;
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
    lines_.emplace_back(coordinates_of(problem, axis), "axis " + text(axis),
                        is_sphere() && axis == roles.longitude);
  if (is_sphere()) lay_on_sphere();

  for (std::size_t axis = 0;
       axis < std::min(axes, problem.periodic.size() == 1 ? axes : problem.periodic.size());
       ++axis) {
    AxisLine& own = lines_[axis];
    if (!problem.periodic[problem.periodic.size() == 1 ? 0 : axis] || own.size() == 1 ||
        own.is_closed())
      continue;
    if (is_sphere())
      refuse_space(
          "axis " + text(axis) +
          " cannot be periodic: on a sphere only longitudes that go all the way round are");
    if (!own.is_even())
      refuse_space("axis " + text(axis) + " is uneven, and so cannot be periodic");
    own.close(own.median_edge() * static_cast<double>(own.size()));
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto last = [&](std::size_t other) {
      return static_cast<double>(line(other).size() - 1);
    };
    const auto least_by = [&](std::size_t other) {
      return std::min(stretch_by(other, 0), stretch_by(other, last(other)));
    };
    shortest_[axis] = line(axis).shortest_edge() *
                      (is_sphere() && axis != roles.radial ? radius_ * least_by(roles.radial) : 1);
    if (is_sphere() && axis == roles.longitude) shortest_[axis] *= least_by(roles.latitude);
  }
}

void Space::lay_on_sphere() {
  lines_[roles.radial].adjust([&](double given) {
    const double r = has_elevations_ ? radius_ + given : radius_ - given;
    if (r < 0)
      refuse_space(std::string(has_elevations_ ? "the elevation " : "the depth ") + text(given) +
                   " is beyond the centre of a sphere of radius " + text(radius_) +
                   "; are they in the same unit?");
    return std::max(r, least_radius * radius_);
  });
  lines_[roles.latitude].adjust([](double degrees) {
    if (std::abs(degrees) > 90 + 1e-5)
      refuse_space("the latitude " + text(degrees) + " is beyond a pole");
    constexpr double most = std::numbers::pi / 2 - least_angle;
    return std::clamp(degrees * radians_per_degree, -most, most);
  });
  for (const std::size_t axis : {roles.radial, roles.latitude})
    if (line(axis).shortest_edge() == 0)
      refuse_space("axis " + text(axis) + " has two nodes at " +
                   (axis == roles.radial ? "the centre" : "a pole"));

  AxisLine& around = lines_[roles.longitude];
  const double gap = 360 - std::abs(around.coordinate(static_cast<double>(around.size() - 1)) -
                                    around.coordinate(0));
  if (gap < -1e-4)
    refuse_space("the longitudes span " + text(360 - gap) + " degrees, which is more than a turn");
  if (around.size() > 2 && gap <= 1.5 * around.longest_edge()) {
    around.close(360);
    around.move_last_node(around.sense() * std::min(0.0, gap - least_angle / radians_per_degree));
  }
  around.adjust([](double degrees) { return degrees * radians_per_degree; });
}

double Space::unit_length(std::size_t axis) const {
  return is_sphere() && axis != roles.radial ? radius_ * radians_per_degree : 1;
}

double Space::plain_edge(std::size_t axis, Index low) const {
  return line(axis).edge(low) * (is_sphere() && axis != roles.radial ? radius_ : 1);
}

double Space::stretch_by(std::size_t axis, double index) const {
  if (!is_sphere() || axis == roles.longitude) return 1;
  return axis == roles.radial ? line(axis).at(index) / radius_ : std::cos(line(axis).at(index));
}

double Space::stretch_of(std::size_t axis, const FractionalNode& place) const {
  if (!is_sphere() || axis == roles.radial) return 1;
  const double outward = stretch_by(roles.radial, place[roles.radial]);
  return axis == roles.latitude ? outward
                                : outward * stretch_by(roles.latitude, place[roles.latitude]);
}

double Space::diameter() const {
  const auto last = [&](std::size_t axis) {
    return line(axis).at(static_cast<double>(line(axis).size()));
  };
  if (is_sphere())
    return 2 * std::numbers::pi * std::max(line(roles.radial).at(0), last(roles.radial));
  return std::hypot(last(0) - line(0).at(0), last(1) - line(1).at(0), last(2) - line(2).at(0));
}

/// Whether the row is the last before a pole that the grid surrounds.
bool Space::is_beside_pole(double index) const {
  const AxisLine& own = line(roles.latitude);
  const bool is_end = index == 0 || index == static_cast<double>(own.size() - 1);
  return is_end && own.size() > 1 && line(roles.longitude).is_closed() &&
         std::numbers::pi / 2 - std::abs(own.at(index)) <=
             1.01 * own.edge(static_cast<Index>(index));
}

ConeTerms Space::terms(std::size_t axis, double index, const FractionalNode& apex,
                       double speedup) const {
  const AxisLine& own = line(axis);
  const double here = own.at(index);
  const double there = own.at(apex[axis]);
  const double shrink = 1 / squared(speedup);
  const auto node = static_cast<Index>(std::floor(index));
  const double near =
      own.size() == 1 ? -1 : about_nearest * std::max(own.edge(node - 1), own.edge(node)) * shrink;
  const bool is_radial = is_sphere() && axis == roles.radial;
  const double way = is_radial && !has_elevations_ ? -own.sense() : own.sense();
  if (!is_sphere() || is_radial)
    return {squared(here - there) * shrink,
            way * (here - there) * shrink,
            4 * here * there,
            way * 2 * there,
            0,
            near};

  const double r0 = line(roles.radial).at(apex[roles.radial]);
  const double cos0 = std::cos(line(roles.latitude).at(apex[roles.latitude]));
  const double sine = std::sin((here - there) / 2);
  const double cosine = std::cos((here - there) / 2);
  const double slope = way * r0 * 2 * sine * cosine * shrink;
  if (axis == roles.longitude)
    return {squared(sine) * shrink, slope * cos0, 0, 0, squared(cosine), near * r0 * cos0};
  // No node lies towards the apex from a row that a front reaches across the pole.
  return {squared(sine) * shrink,
          slope,
          std::cos(here) * cos0,
          -way * 2 * r0 * std::sin(here) * cos0,
          squared(std::sin((here + there) / 2)),
          is_beside_pole(index) ? infinity<double> : near * r0};
}

std::array<ConeTerms, 3> Space::all_terms(const FractionalNode& apex, const FractionalNode& place,
                                          const ByAxis& speedups) const {
  return {terms(0, place[0], apex, speedups[0]), terms(1, place[1], apex, speedups[1]),
          terms(2, place[2], apex, speedups[2])};
}

double Space::distance(const FractionalNode& apex, const FractionalNode& place,
                       const ByAxis& speedups) const {
  const auto side = [&](std::size_t axis) {
    return (line(axis).at(place[axis]) - line(axis).at(apex[axis])) / speedups[axis];
  };
  if (!is_sphere()) return std::hypot(side(0), side(1), side(2));
  const std::array<ConeTerms, 3> all = all_terms(apex, place, speedups);
  const ConeTerms& radial = all[roles.radial];
  const ConeTerms& north = all[roles.latitude];
  const ConeTerms& east = all[roles.longitude];
  const double hav = north.square + north.factor * east.square;
  if (!has_arcs()) return std::sqrt(radial.square + radial.factor * hav);
  return std::sqrt(radial.factor) *
         std::atan2(std::sqrt(hav), std::sqrt(north.far_square + north.factor * east.far_square));
}

ByAxis Space::distance_slopes(const FractionalNode& apex, const FractionalNode& place,
                              const ByAxis& speedups) const {
  const std::array<ConeTerms, 3> all = all_terms(apex, place, speedups);
  ByAxis slopes = {all[0].slope, all[1].slope, all[2].slope};
  double length = distance(apex, place, speedups);
  if (is_sphere()) {
    const ConeTerms& north = all[roles.latitude];
    const ConeTerms& east = all[roles.longitude];
    const double hav = north.square + north.factor * east.square;
    slopes[roles.radial] += all[roles.radial].factor_slope * hav;
    slopes[roles.latitude] += north.factor_slope * east.square;
    if (has_arcs()) {
      slopes[roles.radial] = 0;
      length = std::sqrt(all[roles.radial].factor * hav *
                         (north.far_square + north.factor * east.far_square));
    }
  }
  for (double& slope : slopes) slope = length > 0 ? slope / length : 0;
  return slopes;
}

}  // namespace amarch::solver
