#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>

#include "arrivals/descent.hpp"
#include "arrivals/receivers.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

using Gradient = std::array<double, 3>;

/// Of a wave that comes straight from `apex`.
Gradient straight_gradient(const Grid& grid, const FractionalNode& apex,
                           const FractionalNode& place, double slowness) {
  Gradient gradient = {};
  const double distance = grid.metric.distance(apex, place);
  for (std::size_t axis = 0; distance > 0 && axis < grid.axes; ++axis)
    gradient[axis] = slowness * ((place[axis] - apex[axis]) * grid.metric.spacing[axis] / distance);
  return gradient;
}

/// Within a cell of the source, differences would reach nodes that the plain scheme gets wrong.
bool sees_source(const TimeField& field, const FractionalNode& apex, const Reception& reception) {
  const FractionalNode& place = reception.sample.place;
  return std::ranges::equal(apex, place, [](double a, double b) { return std::abs(a - b) <= 1; }) &&
         (reception.anchor.is_snapped() || reception.sample.source->anchor.is_snapped() ||
          field.is_clear(place, apex));
}

Gradient gradient_of(const TimeField& field, const Reception& reception) {
  if (reception.time == infinity<double>) return {NAN, NAN, NAN};
  const Grid& grid = field.grid;
  const Sample& sample = reception.sample;
  const bool snapped = reception.anchor.is_snapped();
  if (sample.source != nullptr) {
    const FractionalNode apex = grid.image_near(sample.source->place, sample.place);
    const Corners corners = open_corners(
        grid, field.problem.speed, snapped ? as_fractional(reception.anchor.node) : sample.place);
    const bool is_direct_wave = reception.time < sample.time;
    if (corners.count > 0 && (is_direct_wave || sees_source(field, apex, reception)))
      return straight_gradient(grid, apex, sample.place, slowness_at(corners, field.problem.speed));
  }
  const Sample centre =
      snapped ? field.sample(as_fractional(reception.anchor.node), sample.source) : sample;
  Gradient gradient = {};
  for (std::size_t axis = 0; axis < grid.axes; ++axis)
    gradient[axis] = slope(field, centre, centre.source, axis) / grid.metric.spacing[axis];
  return gradient;
}

}  // namespace
}  // namespace amarch::solver

std::vector<std::array<double, 3>> amarch::gradient_at(const Problem& problem, Values times,
                                                       std::span<const Position> positions) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(problem, times);
  std::vector<solver::Gradient> gradients;
  gradients.reserve(positions.size());
  solver::for_each_reception(field, positions, [&](const solver::Reception& reception) {
    gradients.push_back(solver::gradient_of(field, reception));
  });
  return gradients;
}
