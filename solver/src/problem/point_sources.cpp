#include "problem/point_sources.hpp"

#include <span>

#include "support/float_bits.hpp"

namespace amarch::solver {
namespace {

/// The subdomain that owns an anchor holds its whole patch, and tells the others of the legs.
void add_snapped_legs(const Grid& grid, Ranks ranks, const Values& speeds,
                      std::span<PointSource* const> sources) {
  std::vector<double> durations(sources.size() * patch_size, infinity<double>);
  const auto duration = [&](std::size_t source, const Node& node) -> double& {
    const Index slot = patch_around(sources[source]->anchor.node).index(node);
    return durations[source * patch_size + static_cast<std::size_t>(slot)];
  };
  const auto is_open = [&](Index index) { return value_at(speeds, index) != 0; };
  for (std::size_t next = 0; next < sources.size(); ++next) {
    const PointSource& source = *sources[next];
    if (!grid.owned.contains(source.anchor.node)) continue;
    const double slowness = slowness_at(grid, speeds, source);
    for_each_in_patch(grid, source.anchor.node, is_open, [&](const Node& node) {
      duration(next, node) = leg_time(grid, speeds, source.place, slowness, node);
    });
  }
  ranks.agree_on_least(durations);
  for (std::size_t next = 0; next < sources.size(); ++next) {
    patch_around(sources[next]->anchor.node).for_each([&](const Node& node) {
      if (duration(next, node) < infinity<double>)
        sources[next]->snapped_legs.push_back({node, duration(next, node)});
    });
  }
}

void snap_sources(const Grid& grid, Ranks ranks, const Problem& problem,
                  std::span<PointSource> sources) {
  std::vector<FractionalNode> places;
  places.reserve(sources.size());
  for (const PointSource& source : sources) places.push_back(source.place);
  const std::vector<Anchor> anchors = find_anchors(grid, ranks, problem, places);
  std::vector<PointSource*> snapped;
  for (std::size_t next = 0; next < sources.size(); ++next) {
    sources[next].anchor = anchors[next];
    if (anchors[next].is_snapped()) snapped.push_back(&sources[next]);
  }
  add_snapped_legs(grid, ranks, problem.speed, snapped);
}

}  // namespace

std::vector<PointSource> point_sources(const Grid& grid, Ranks ranks, const Problem& problem) {
  std::vector<PointSource> sources;
  sources.reserve(problem.source_nodes.size() + problem.sources.size());
  for (const NodeTime& source : problem.source_nodes) {
    grid.expect_node(source.node, InputError::Cause::source);
    sources.push_back({as_fractional(source.node), source.time, {source.node}});
  }
  for (const Source& source : problem.sources) {
    const FractionalNode place = grid.locate(source.at, InputError::Cause::source);
    sources.push_back({place, source.time, {nearest_node(place)}});
  }
  for (std::size_t next = 0; next < sources.size(); ++next)
    sources[next].number = (next + problem.sources.size()) % sources.size();
  if (problem.snap != 0) snap_sources(grid, ranks, problem, sources);
  return sources;
}

Corners corners_of(const Grid& grid, const Values& speeds, const PointSource& source) {
  if (!source.anchor.is_snapped()) return open_corners(grid, speeds, source.place);
  return {{Corner{source.anchor.node, grid.index(source.anchor.node), 1}}, 1};
}

double slowness_at(const Grid& grid, const Values& speeds, const PointSource& source) {
  return slowness_at(corners_of(grid, speeds, source), speeds);
}

}  // namespace amarch::solver
