#include "time_field.hpp"

#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "float_mode.hpp"

namespace amarch::solver {

namespace {

/// With start times rounded as the field's are, so that no node seems earlier than its source.
std::vector<PointSource> rounded_like(const Values& times, std::vector<PointSource> sources) {
  if (std::holds_alternative<std::span<const float>>(times))
    for (PointSource& source : sources) source.time = static_cast<float>(source.time);
  return sources;
}

}  // namespace

TimeField::TimeField(const Problem& problem, Values times, const std::optional<Block>& block)
    : lattice(problem, block),
      sources(rounded_like(times, point_sources(lattice, problem))),
      problem_(problem),
      times_(times) {
  lattice.expect_count(count_of(problem.speed), "speeds");
  lattice.expect_count(count_of(times), "times");
  if (count_of(problem.level_set) != 0)
    lattice.expect_count(count_of(problem.level_set), "values in the level set");
}

Sample TimeField::sample(const Place& place) const {
  const Corners corners = lattice.corners(
      place, [this](Index index) { return value_at(times_, index) < infinity<double>; });
  Sample sample = {place};
  if (corners.count == 0) return sample;

  // With the sign of the level set, times pass smoothly through its contour.
  const bool has_sides = count_of(problem_.level_set) != 0;
  double signed_time = 0;
  double earliest = infinity<double>;
  for (const Corner& corner : corners) {
    const double time = value_at(times_, corner.index);
    const bool inside = has_sides && value_at(problem_.level_set, corner.index) < 0;
    signed_time += corner.weight * (inside ? -time : time);
    if (time >= earliest) continue;
    earliest = time;
    sample.earliest_corner = corner.node;
  }
  sample.time = std::abs(signed_time);
  sample.inside = signed_time < 0;
  if (!sources.empty() && !has_sides) restore_cone(corners, sample);
  return sample;
}

/// Interpolates time over distance to the nearest source, which is smooth there as time is not.
void TimeField::restore_cone(const Corners& corners, Sample& sample) const {
  const auto distance_to = [&](const PointSource& source) {
    return lattice.distance(source.place, sample.place);
  };
  const double earliest = time(sample.earliest_corner);
  const PointSource& source = *std::ranges::min_element(sources, {}, [&](const PointSource& one) {
    return std::tuple(one.time > earliest, distance_to(one), one.time);
  });
  double mean_slowness = 0;
  double most_slowness = 0;
  double local_slowness = 0;
  for (const Corner& corner : corners) {
    const double elapsed = value_at(times_, corner.index) - source.time;
    const double speed = value_at(problem_.speed, corner.index);
    // Another front came first, or this is a fixed time on an obstacle.
    if (elapsed < 0 || !(speed > 0)) return;
    const double distance = lattice.distance(source.place, place_of(corner.node));
    const double slowness = distance > 0 && elapsed > 0 ? elapsed / distance : 1 / speed;
    mean_slowness += corner.weight * slowness;
    most_slowness = std::max(most_slowness, slowness);
    local_slowness = std::max(local_slowness, 1 / speed);
  }
  // After a long detour, as in a maze, the front no longer curves as the distance does.
  const double trust = std::min(1.0, 2 * local_slowness / most_slowness);
  sample.apex = source.place;
  sample.cone_slope = trust * mean_slowness;
  if (corners.count > 1 || place_of(corners.all[0].node) != sample.place)
    sample.time = std::lerp(sample.time, source.time + distance_to(source) * mean_slowness, trust);
}

}  // namespace amarch::solver

bool amarch::contains(const Problem& problem, const Position& position) {
  const solver::DefaultFloatMode float_mode;
  return solver::Lattice(problem).find(position).has_value();
}

std::vector<double> amarch::times_at(const Problem& problem, Values times,
                                     std::span<const Position> receivers) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(problem, times);
  std::vector<double> found;
  found.reserve(receivers.size());
  for (const Position& receiver : receivers)
    found.push_back(field.sample(field.lattice.locate(receiver, InputError::Cause::receiver)).time);
  return found;
}
