#include "arrivals/time_field.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace amarch::solver {
namespace {

Grid checked_grid(const Problem& problem, const Values& times,
                  const std::optional<Subdomain>& subdomain) {
  Grid grid(problem, subdomain);
  grid.expect_count(count_of(problem.speed), "speeds");
  grid.expect_count(count_of(times), "times");
  if (count_of(problem.level_set) != 0)
    grid.expect_count(count_of(problem.level_set), "values in the level set");
  return grid;
}

}  // namespace

TimeField::TimeField(const Problem& given, Values times, const std::optional<Subdomain>& subdomain)
    : problem(given),
      grid(checked_grid(given, times, subdomain)),
      origins(grid, given, times),
      times_(times) {}

bool TimeField::is_beside_obstacle(const Node& node) const {
  bool found = false;
  const auto look = [&](auto speeds) {
    patch_around(node).overlap(grid.held).for_each([&](const Node& other) {
      found |= speeds[static_cast<std::size_t>(grid.index(other))] == 0;
    });
  };
  std::visit(look, problem.speed);
  return found;
}

bool TimeField::is_clear(const FractionalNode& from, const FractionalNode& to) const {
  const std::array ends = {nearest_node(from), nearest_node(to)};
  for (unsigned mix = 0; mix < 1U << grid.axes; ++mix)
    if (time({ends[mix & 1U][0], ends[(mix >> 1U) & 1U][1], ends[mix >> 2U][2]}) ==
        infinity<double>)
      return false;
  return true;
}

Sample TimeField::sample(const FractionalNode& place, const PointSource* source) const {
  const Corners all = corners(place);
  Sample sample = {.place = place, .source = source};
  if (all.count == 0) return sample;

  sample.time = 0;
  sample.inside = is_inside(all.begin()->index);
  bool crossed = false;
  double earliest = infinity<double>;
  for (const Corner& corner : all) {
    sample.time += corner.weight * time(corner.index);
    crossed |= is_inside(corner.index) != sample.inside;
    if (time(corner.index) >= earliest) continue;
    earliest = time(corner.index);
    sample.earliest_corner = corner.node;
  }
  if (crossed)
    interpolate_across_contour(all, sample);
  else if (source != nullptr)
    restore_cone(all, sample);
  return sample;
}

/// Interpolates the signed distance, so that the contour stays in place where speeds differ.
void TimeField::interpolate_across_contour(const Corners& corners, Sample& sample) const {
  double signed_distance = 0;
  std::array<double, 2> weights = {};
  std::array<double, 2> weighted_speeds = {};
  for (const Corner& corner : corners) {
    const bool inside = is_inside(corner.index);
    const double speed = value_at(problem.speed, corner.index);
    // A fixed time on an obstacle says nothing of the contour.
    if (!(speed > 0)) return;
    signed_distance += corner.weight * speed * (inside ? -time(corner.index) : time(corner.index));
    weights[inside ? 1 : 0] += corner.weight;
    weighted_speeds[inside ? 1 : 0] += corner.weight * speed;
  }
  sample.inside = signed_distance < 0;
  const std::size_t side = sample.inside ? 1 : 0;
  sample.time = std::abs(signed_distance) / (weighted_speeds[side] / weights[side]);
  sample.source = nullptr;
}

/// Interpolates time over distance to the source, which is smooth there as time is not.
void TimeField::restore_cone(const Corners& corners, Sample& sample) const {
  const PointSource& source = *sample.source;
  const FractionalNode apex = grid.image_near(source.place, sample.place);
  double mean_slowness = 0;
  double most_slowness = 0;
  double local_slowness = 0;
  for (const Corner& corner : corners) {
    const double elapsed = value_at(times_, corner.index) - source.time;
    const double speed = value_at(problem.speed, corner.index);
    // Another front came first, or this is a fixed time on an obstacle.
    if (elapsed < 0 || !(speed > 0)) return;
    const double distance = grid.metric.distance(apex, as_fractional(corner.node));
    const double slowness = distance > 0 && elapsed > 0 ? elapsed / distance : 1 / speed;
    mean_slowness += corner.weight * slowness;
    most_slowness = std::max(most_slowness, slowness);
    local_slowness = std::max(local_slowness, 1 / speed);
  }
  // After a long detour, as in a maze, the front no longer curves as the distance does.
  const double trust = std::min(1.0, 2 * local_slowness / most_slowness);
  sample.apex = apex;
  sample.cone_slope = trust * mean_slowness;
  if (corners.count > 1 || as_fractional(corners.all[0].node) != sample.place) {
    const double distance = grid.metric.distance(apex, sample.place);
    sample.time = std::lerp(sample.time, source.time + distance * mean_slowness, trust);
  }
}

}  // namespace amarch::solver
