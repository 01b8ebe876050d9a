#include "problem/snap.hpp"

#include <amarch/arrivals.hpp>

#include <algorithm>

#include "support/float_bits.hpp"
#include "support/float_mode.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

/// The owned nodes that are within `radius` of the place on every axis, and perhaps a few more.
Box owned_within(const Grid& grid, const FractionalNode& place, double radius) {
  Box box;
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    const double cells =
        std::min(grid.metric.most_cells(radius, axis), static_cast<double>(grid.shape[axis]));
    box.first[axis] = static_cast<Index>(std::floor(place[axis] - cells));
    box.extent[axis] = static_cast<Index>(std::ceil(place[axis] + cells)) + 1 - box.first[axis];
  }
  return box.overlap(grid.owned);
}

/// Among the owned nodes. The search widens by doubling, so a generous reach costs nothing.
Anchor nearest_open(const Grid& grid, const Problem& problem, const FractionalNode& place) {
  // So that a reach of one spacing is not missed by a rounding error.
  const double reach = problem.snap * (1 + 0x1p-40);
  const double finest = grid.metric.coefficients().unit;
  const double widest = grid.metric.diameter(grid.shape);
  for (double radius = std::min(finest, reach);; radius = std::min(2 * radius, reach)) {
    Anchor best = {{}, infinity<double>};
    const Box box = owned_within(grid, place, radius);
    box.for_each([&](const Node& node) {
      if (value_at(problem.speed, grid.index(node)) == 0) return;
      const double distance = grid.metric.length(place, as_fractional(node));
      if (distance < best.distance && distance <= reach) best = {node, distance};
    });
    const bool has_seen_all = radius > widest || box == grid.owned;
    if (best.distance <= radius || radius == reach || has_seen_all) return best;
  }
}

}  // namespace

std::vector<Anchor> find_anchors(const Grid& grid, Ranks ranks, const Problem& problem,
                                 std::span<const FractionalNode> places) {
  if (!(problem.snap >= 0))
    throw InputError(InputError::Cause::option,
                     "the snap distance must be 0 or more, not " + text(problem.snap));
  std::vector<double> distances(places.size(), infinity<double>);
  for (std::size_t point = 0; point < places.size(); ++point) {
    const Node nearest = nearest_node(places[point]);
    if (grid.owned.contains(nearest) && value_at(problem.speed, grid.index(nearest)) != 0)
      distances[point] = 0;
  }
  ranks.agree_on_least(distances);

  std::vector<Anchor> anchors(places.size());
  std::vector<std::size_t> blocked;
  for (std::size_t point = 0; point < places.size(); ++point) {
    anchors[point] = {nearest_node(places[point]), distances[point]};
    if (distances[point] != 0 && problem.snap > 0) blocked.push_back(point);
  }

  // The subdomains agree first on the least distance, and then on the first node at that distance.
  std::vector<Anchor> own;
  distances.clear();
  for (const std::size_t point : blocked)
    distances.push_back(own.emplace_back(nearest_open(grid, problem, places[point])).distance);
  if (grid.is_whole()) {
    for (std::size_t next = 0; next < blocked.size(); ++next)
      if (distances[next] < infinity<double>) anchors[blocked[next]] = own[next];
    return anchors;
  }
  ranks.agree_on_least(distances);
  const Box whole = {{}, grid.shape};
  std::vector<double> indices(blocked.size(), infinity<double>);
  for (std::size_t next = 0; next < blocked.size(); ++next)
    if (own[next].distance == distances[next])
      indices[next] = static_cast<double>(whole.index(own[next].node));
  ranks.agree_on_least(indices);
  for (std::size_t next = 0; next < blocked.size(); ++next)
    if (distances[next] < infinity<double>)
      anchors[blocked[next]] = {whole.node(static_cast<Index>(indices[next])), distances[next]};
  return anchors;
}

std::vector<double> snap_distances(const Grid& grid, Ranks ranks, const Problem& problem,
                                   std::span<const Position> positions) {
  grid.expect_count(count_of(problem.speed), "speeds");
  std::vector<double> distances;
  distances.reserve(positions.size());
  for (const Anchor& anchor :
       find_anchors(grid, ranks, problem, grid.locate(positions, InputError::Cause::receiver)))
    distances.push_back(anchor.distance);
  return distances;
}

}  // namespace amarch::solver

std::vector<double> amarch::snap_distances(const Problem& problem,
                                           std::span<const Position> positions) {
  const solver::DefaultFloatMode float_mode;
  return solver::snap_distances(solver::Grid(problem), solver::Ranks::alone(), problem, positions);
}
