// The true ground lies somewhere between the last open node and the first obstacle, so the line may
// pass through obstacles. It is open if a walk through open nodes can keep within one step of it
// all the way, which no wall allows. The nodes of that walk give the line its speeds.
#include "arrivals/direct_wave.hpp"

#include <cstdlib>
#include <optional>

#include "geometry/line.hpp"
#include "geometry/ranks.hpp"

namespace amarch::solver {
namespace {

/// As `relay` needs it.
struct LineWalk {
  static constexpr double under_way = -1;

  FractionalNode at;
  Line line;
  /// The source's anchor.
  FractionalNode goal;
  double slowness_so_far = 0;
  /// The mean along the line, or +inf if that is blocked.
  double slowness = under_way;

  [[nodiscard]] bool has_ended() const { return slowness != under_way; }
};

LineWalk walk_for(const Grid& grid, const Station& station) {
  const FractionalNode source = grid.image_near(station.source->place, station.place);
  return {as_fractional(station.anchor), Line(station.place, source),
          grid.image_near(as_fractional(station.source->anchor.node), source)};
}

class Ground {
 public:
  Ground(const Grid& grid, const Values& speeds, const Origins& origins)
      : grid_(grid), speeds_(speeds), origins_(origins) {}

  /// `pieces`, unless null, gets those of the line.
  void advance(LineWalk& walk, std::vector<LinePiece>* pieces = nullptr) const {
    Node at = nearest_node(walk.at);
    while (!walk.has_ended() && grid_.owned.contains(at)) {
      const Node target = walk.line.has_ended() ? nearest_node(walk.goal) : walk.line.node();
      if (origins_.is_fixed(at)) {
        walk.slowness = infinity<double>;
        break;
      }
      if (step_towards(target, walk.line, at)) continue;
      if (walk.line.has_ended()) {
        walk.slowness = at == target ? walk.slowness_so_far : infinity<double>;
      } else if (is_beside(at, target)) {
        const double share = walk.line.pass_node(grid_, at);
        walk.slowness_so_far += share / value_at(speeds_, grid_.index(at));
        if (pieces != nullptr) pieces->push_back({at, target, walk.line.node()});
      } else if (!step_around(target, walk.line, at)) {
        walk.slowness = infinity<double>;
      }
    }
    walk.at = as_fractional(at);
  }

 private:
  static bool is_beside(const Node& a, const Node& b) { return patch_around(a).contains(b); }

  [[nodiscard]] bool is_open(const Node& node) const {
    return value_at(speeds_, grid_.index(node)) != 0;
  }

  /// The one nearer to the line, so that neither the order of the axes nor their direction decides.
  void keep_nearer(const Line& line, const Node& node, std::optional<Node>& best) const {
    if (!best || grid_.metric.length(line.place(), as_fractional(node)) <
                     grid_.metric.length(line.place(), as_fractional(*best)))
      best = node;
  }

  bool step_towards(const Node& target, const Line& line, Node& at) const {
    std::optional<Node> best;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      if (at[axis] == target[axis]) continue;
      Node next = at;
      next[axis] += target[axis] < at[axis] ? -1 : 1;
      if (is_open(next)) keep_nearer(line, next, best);
    }
    at = best.value_or(at);
    return best.has_value();
  }

  /// Down a stair: one step aside, and one that catches up with the target.
  bool step_around(const Node& target, const Line& line, Node& at) const {
    std::optional<Node> best;
    grid_.for_each_neighbour(at, [&](const Node& beside, std::size_t aside) {
      for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
        if (axis == aside || std::abs(target[axis] - at[axis]) < 2) continue;
        Node next = beside;
        next[axis] += target[axis] < at[axis] ? -1 : 1;
        if (is_beside(next, target) && is_open(beside) && is_open(next))
          keep_nearer(line, next, best);
      }
    });
    at = best.value_or(at);
    return best.has_value();
  }

  const Grid& grid_;
  const Values& speeds_;
  const Origins& origins_;
};

}  // namespace

std::vector<double> direct_times(const Grid& grid, Ranks ranks, const Values& speeds,
                                 const Origins& origins, std::span<const Station> stations) {
  std::vector<LineWalk> walks;
  walks.reserve(stations.size());
  for (const Station& station : stations) walks.push_back(walk_for(grid, station));
  const Ground ground(grid, speeds, origins);
  relay<LineWalk>(grid, ranks, walks, [&](LineWalk& walk) { ground.advance(walk); });

  std::vector<double> times(stations.size(), infinity<double>);
  for (std::size_t next = 0; next < stations.size(); ++next) {
    const LineWalk& walk = walks[next];
    if (walk.slowness < infinity<double>)
      times[next] = stations[next].source->time + walk.slowness * walk.line.length(grid);
  }
  return times;
}

std::vector<LinePiece> direct_pieces(const Grid& grid, const Values& speeds, const Origins& origins,
                                     const Station& station) {
  LineWalk walk = walk_for(grid, station);
  std::vector<LinePiece> pieces;
  Ground(grid, speeds, origins).advance(walk, &pieces);
  return pieces;
}

}  // namespace amarch::solver
