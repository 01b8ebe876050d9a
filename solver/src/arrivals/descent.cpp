#include "arrivals/descent.hpp"

#include <array>
#include <cmath>

namespace amarch::solver {
namespace {

/// In cells. It is just short of half-way, where the nearest node would be in doubt.
constexpr double probe_length = 0.5 - 0x1p-20;

/// The time's change per cell along an axis. Differences are taken of what is left without the
/// source's cone, whose own change is `of_cone`.
double slope(const TimeField& field, const Sample& centre, const PointSource* source,
             std::size_t axis, double of_cone) {
  // Between two walls there is no slope.
  if (field.grid.upwind(field.times, nearest_node(centre.place), axis).time == infinity<double>)
    return 0;
  const double distance = field.grid.metric.distance(centre.apex, centre.place, centre.speedups);
  Direction unit = {};
  unit[axis] = 1;
  std::array<double, 2> reach = {};
  std::array<double, 2> rise = {};
  std::array<double, 2> smooth_rise = {};
  for (std::size_t side = 0; side < 2; ++side) {
    const Sample probe = field.sample(
        field.grid.moved(centre.place, unit, side == 0 ? -probe_length : probe_length), source);
    if (probe.time == infinity<double>) continue;
    reach[side] = field.grid.metric.cells_along(axis, centre.place, probe.place);
    rise[side] = (probe.inside == centre.inside ? probe.time : -probe.time) - centre.time;
    smooth_rise[side] =
        rise[side] -
        centre.cone_slope *
            (field.grid.metric.distance(centre.apex, probe.place, centre.speedups) - distance);
  }
  // Two fronts meet here, and the ray must take one of them rather than the ridge between.
  if (rise[0] < 0 && rise[1] < 0)
    return rise[0] <= rise[1] ? -rise[0] / reach[0] : rise[1] / reach[1];
  if (reach[0] + reach[1] == 0) return 0;
  return (smooth_rise[1] - smooth_rise[0]) / (reach[0] + reach[1]) + of_cone;
}

}  // namespace

std::optional<Direction> descent(const TimeField& field, const Sample& from,
                                 const PointSource* source) {
  const Metric& metric = field.grid.metric;
  ByAxis fall = metric.cone_per_cell(from.cone_slope, from.apex, from.place, from.speedups);
  for (std::size_t axis = 0; axis < field.grid.axes; ++axis)
    fall[axis] = -slope(field, from, source, axis, fall[axis]);
  Direction direction = metric.direction_of(fall, from.place, from.speedups);
  const double largest = cells_between(direction, {});
  for (double& part : direction) {
    part /= largest;
    if (!std::isfinite(part)) return std::nullopt;
  }
  return direction;
}

}  // namespace amarch::solver
