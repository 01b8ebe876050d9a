#include "arrivals/receivers.hpp"

#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>

#include "arrivals/direct_wave.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

/// A source may be the first to reach a part of its own cell, and yet be the first at no node, or
/// at too few for its cone to be restored.
void try_sources_in_cell(const TimeField& field, const Node& nearest, Sample& best) {
  const Grid& grid = field.grid;
  if (best.place == as_fractional(nearest)) return;
  const PointSource* const at_nodes = best.source;
  const PointSource* const with_cone = best.cone_slope != 0 ? at_nodes : nullptr;
  for (const Start& start : field.origins.starts_at(nearest)) {
    const PointSource* const source = start.source;
    if (source == nullptr || source == with_cone || source->anchor.is_snapped()) continue;
    const double slowness = slowness_at(grid, field.problem.speed, *source);
    const FractionalNode apex = grid.image_near(source->place, best.place);
    const double arrival = source->time + slowness * grid.metric.distance(apex, best.place);
    if (!(arrival < best.time) || field.sample(source->place, at_nodes).time < source->time)
      continue;
    best.time = arrival;
    best.source = source;
    best.apex = apex;
    best.cone_slope = slowness;
  }
}

/// Continues the times from the anchor, as if its ground went on for up to one cell. Any way beyond
/// that is a straight leg at the anchor's speed. No leg from the patch may be quicker.
Sample extrapolate(const TimeField& field, const FractionalNode& place, const Node& anchor,
                   const PointSource* source) {
  const Grid& grid = field.grid;
  const FractionalNode from = as_fractional(anchor);
  Sample result = field.sample(from, source);
  result.place = place;
  if (result.time == infinity<double>) return result;
  double cells = 1;
  for (std::size_t axis = 0; axis < grid.axes; ++axis)
    cells = std::max(cells, std::abs(place[axis] - from[axis]));
  FractionalNode edge = {};
  for (std::size_t axis = 0; axis < grid.axes; ++axis)
    edge[axis] = from[axis] + (place[axis] - from[axis]) / cells;

  const auto cone_rise = [&](const FractionalNode& to) {
    return result.cone_slope *
           (grid.metric.distance(result.apex, to) - grid.metric.distance(result.apex, from));
  };
  double rise = cone_rise(edge);
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    const double offset = edge[axis] - from[axis];
    // The neighbour towards the place if it has a time, or else the opposite one.
    for (const std::size_t face : {face_of(axis, offset >= 0), face_of(axis, offset < 0)}) {
      const std::optional<Node> across = grid.neighbour(anchor, face);
      if (!across || field.time(*across) == infinity<double>) continue;
      const Node& next = *across;
      const double there =
          field.is_inside(grid.index(next)) == result.inside ? field.time(next) : -field.time(next);
      rise += offset * static_cast<double>(outward(face)) *
              (there - field.time(anchor) - cone_rise(as_fractional(next)));
      break;
    }
  }
  const double own_slowness = field.slowness(anchor);
  const double most = own_slowness * grid.metric.distance(from, edge);
  result.time = std::abs(field.time(anchor) + std::clamp(rise, -most, most)) +
                own_slowness * grid.metric.distance(edge, place);

  const auto has_time = [&](Index index) { return field.time(index) < infinity<double>; };
  for_each_in_patch(grid, anchor, has_time, [&](const Node& node) {
    result.time = std::min(result.time, field.time(node) + leg_time(grid, field.problem.speed,
                                                                    place, own_slowness, node));
  });
  if (result.source != nullptr) result.time = std::max(result.time, result.source->time);
  if (result.time > field.problem.max_time) result.time = infinity<double>;
  return result;
}

std::vector<Anchor> anchors_of(const TimeField& field, std::span<const FractionalNode> receivers) {
  const Grid& grid = field.grid;
  std::vector<Anchor> found = find_anchors(grid, field.problem, receivers);
  if (field.problem.snap == 0) return found;
  // An obstacle with a fixed time serves its receivers itself.
  std::vector<double> at_nearest(receivers.size(), infinity<double>);
  for (std::size_t next = 0; next < receivers.size(); ++next)
    if (const Node nearest = nearest_node(receivers[next]); grid.owned.contains(nearest))
      at_nearest[next] = field.time(nearest);
  grid.take_least(at_nearest);
  for (std::size_t next = 0; next < receivers.size(); ++next)
    if (at_nearest[next] < infinity<double>) found[next] = {nearest_node(receivers[next])};
  return found;
}

void add_direct_waves(const TimeField& field, std::span<const PointSource* const> sources,
                      std::span<Reception> receptions) {
  // The anchor's subdomain tells the others whether to look for it.
  std::vector<double> grounded(receptions.size(), infinity<double>);
  for (std::size_t next = 0; next < receptions.size(); ++next)
    if (sources[next] != nullptr && receptions[next].time < infinity<double> &&
        field.is_beside_obstacle(receptions[next].anchor.node))
      grounded[next] = 0;
  field.grid.take_least(grounded);

  std::vector<Station> stations;
  for (std::size_t next = 0; next < receptions.size(); ++next)
    if (grounded[next] == 0)
      stations.push_back(
          {receptions[next].sample.place, receptions[next].anchor.node, sources[next]});
  const std::vector<double> times =
      direct_times(field.grid, field.problem.speed, field.origins, stations);
  for (std::size_t next = 0, station = 0; next < receptions.size(); ++next)
    if (grounded[next] == 0)
      receptions[next].time = std::min(receptions[next].time, times[station++]);
}

}  // namespace

std::vector<Reception> receive(const TimeField& field, std::span<const Position> receivers,
                               Origins::Memory& memory) {
  const std::vector<FractionalNode> places =
      field.grid.locate(receivers, InputError::Cause::receiver);
  const std::vector<Anchor> anchors = anchors_of(field, places);
  std::vector<Node> nodes(anchors.size());
  std::ranges::transform(anchors, nodes.begin(), &Anchor::node);
  const std::vector<const PointSource*> sources = field.origins.sources_of(nodes, memory);

  std::vector<Reception> receptions;
  receptions.reserve(places.size());
  for (std::size_t next = 0; next < places.size(); ++next) {
    Reception& reception = receptions.emplace_back(Reception{anchors[next], {places[next]}, NAN});
    if (!field.grid.owned.contains(nodes[next])) continue;
    Sample& sample = reception.sample;
    if (anchors[next].is_snapped()) {
      sample = extrapolate(field, places[next], nodes[next], sources[next]);
    } else {
      sample = field.sample(places[next], sources[next]);
      if (sample.time < infinity<double>) try_sources_in_cell(field, nodes[next], sample);
    }
    reception.time = sample.time;
  }
  if (field.problem.snap > 0) add_direct_waves(field, sources, receptions);
  return receptions;
}

std::vector<double> times_at(const TimeField& field, std::span<const Position> receivers) {
  std::vector<double> times;
  times.reserve(receivers.size());
  for_each_reception(field, receivers,
                     [&](const Reception& reception) { times.push_back(reception.time); });
  return times;
}

}  // namespace amarch::solver

bool amarch::contains(const Problem& problem, const Position& position) {
  const solver::DefaultFloatMode float_mode;
  return solver::Grid(problem).find(position).has_value();
}

std::vector<double> amarch::times_at(const Problem& problem, Values times,
                                     std::span<const Position> receivers) {
  const solver::DefaultFloatMode float_mode;
  return solver::times_at(solver::TimeField(problem, times), receivers);
}
