#include "arrivals/receivers.hpp"

#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>

#include "arrivals/direct_wave.hpp"
#include "arrivals/interpolation.hpp"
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
  for (const GivenTime& start : field.origins.starts_at(nearest)) {
    const PointSource* const source = start.source;
    if (source == nullptr || source == with_cone || source->anchor.is_snapped()) continue;
    const double slowness = slowness_at(grid, field.problem.speed, *source);
    const FractionalNode apex = grid.image_near(source->place, best.place);
    const double arrival =
        source->time + slowness * grid.metric.distance(apex, best.place, best.speedups);
    if (!(arrival < best.time) || field.sample(source->place, at_nodes).time < source->time)
      continue;
    best.time = arrival;
    best.source = source;
    best.apex = apex;
    best.cone_slope = slowness;
  }
}

std::vector<Anchor> anchors_of(const TimeField& field, Ranks ranks,
                               std::span<const FractionalNode> receivers) {
  const Grid& grid = field.grid;
  std::vector<Anchor> found = find_anchors(grid, ranks, field.problem, receivers);
  if (field.problem.snap == 0) return found;
  // An obstacle with a fixed time serves its receivers itself.
  std::vector<double> at_nearest(receivers.size(), infinity<double>);
  for (std::size_t next = 0; next < receivers.size(); ++next)
    if (const Node nearest = nearest_node(receivers[next]); grid.owned.contains(nearest))
      at_nearest[next] = field.time(nearest);
  ranks.agree_on_least(at_nearest);
  for (std::size_t next = 0; next < receivers.size(); ++next)
    if (at_nearest[next] < infinity<double>) found[next] = {nearest_node(receivers[next])};
  return found;
}

void add_direct_waves(const TimeField& field, Ranks ranks,
                      std::span<const PointSource* const> sources,
                      std::span<Reception> receptions) {
  // The anchor's subdomain tells the others whether to look for it.
  std::vector<double> grounded(receptions.size(), infinity<double>);
  for (std::size_t next = 0; next < receptions.size(); ++next)
    if (sources[next] != nullptr && receptions[next].time < infinity<double> &&
        field.is_beside_obstacle(receptions[next].anchor.node))
      grounded[next] = 0;
  ranks.agree_on_least(grounded);

  std::vector<Station> stations;
  for (std::size_t next = 0; next < receptions.size(); ++next)
    if (grounded[next] == 0)
      stations.push_back(
          {receptions[next].sample.place, receptions[next].anchor.node, sources[next]});
  const std::vector<double> times =
      direct_times(field.grid, ranks, field.problem.speed, field.origins, stations);
  for (std::size_t next = 0, station = 0; next < receptions.size(); ++next)
    if (grounded[next] == 0)
      receptions[next].time = std::min(receptions[next].time, times[station++]);
}

}  // namespace

std::vector<Reception> receive(const TimeField& field, Ranks ranks,
                               std::span<const Position> receivers, Origins::Memory& memory) {
  const std::vector<FractionalNode> places =
      field.grid.locate(receivers, InputError::Cause::receiver);
  const std::vector<Anchor> anchors = anchors_of(field, ranks, places);
  std::vector<Node> nodes(anchors.size());
  std::ranges::transform(anchors, nodes.begin(), &Anchor::node);
  const std::vector<const PointSource*> sources = field.origins.sources_of(ranks, nodes, memory);

  std::vector<Reception> receptions;
  receptions.reserve(places.size());
  for (std::size_t next = 0; next < places.size(); ++next) {
    Reception& reception = receptions.emplace_back(Reception{anchors[next], {places[next]}, NAN});
    if (!field.grid.owned.contains(nodes[next])) continue;
    Sample& sample = reception.sample;
    if (anchors[next].is_snapped()) {
      sample = Interpolation(field, PlainReadings{field})
                   .extrapolate(places[next], nodes[next], sources[next]);
    } else {
      sample = field.sample(places[next], sources[next]);
      if (sample.time < infinity<double>) try_sources_in_cell(field, nodes[next], sample);
    }
    reception.time = sample.time;
  }
  if (field.problem.snap > 0) add_direct_waves(field, ranks, sources, receptions);
  return receptions;
}

std::vector<double> times_at(const TimeField& field, Ranks ranks,
                             std::span<const Position> receivers) {
  std::vector<double> times;
  times.reserve(receivers.size());
  for_each_reception(field, ranks, receivers,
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
  return solver::times_at(solver::TimeField(problem, times), solver::Ranks::alone(), receivers);
}
