// Serving points that lie among obstacles, such as stations on ground that has air above it.
#pragma once

#include <amarch/problem.hpp>

#include <bitset>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "geometry/ranks.hpp"

namespace amarch::solver {

/// The node that a point is served from.
struct Anchor {
  Node node;
  /// 0 for a point's own nearest node, and +inf if that is an obstacle which snapping cannot avoid.
  double distance = 0;

  [[nodiscard]] bool is_snapped() const { return distance > 0 && std::isfinite(distance); }
};

/// For each place, its nearest node if that is open, or else the nearest open node within
/// `problem.snap`. Of equally near nodes the first in memory wins, so a point never gets both sides
/// of a wall. Throws `InputError`.
std::vector<Anchor> find_anchors(const Grid& grid, Ranks ranks, const Problem& problem,
                                 std::span<const FractionalNode> places);

std::vector<double> snap_distances(const Grid& grid, Ranks ranks, const Problem& problem,
                                   std::span<const Position> positions);

/// The nodes within one step of a node on every axis.
inline Box patch_around(const Node& node) {
  return {{node[0] - 1, node[1] - 1, node[2] - 1}, {3, 3, 3}};
}

inline constexpr std::size_t patch_size = 27;

/// Calls `visit(node)` for the anchor, and for each open node of its patch that steps away from the
/// anchor lead to. So the nodes are all on the anchor's side of any wall.
template <class IsOpen, class Visit>
void for_each_in_patch(const Grid& grid, const Node& anchor, const IsOpen& is_open,
                       const Visit& visit) {
  const Box patch = patch_around(anchor);
  std::bitset<patch_size> joined;
  for (int steps = 0; steps <= 3; ++steps) {
    patch.for_each([&](const Node& node) {
      int moved = 0;
      bool leads_here = steps == 0;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (node[axis] == anchor[axis]) continue;
        ++moved;
        Node before = node;
        before[axis] = anchor[axis];
        leads_here |= joined[static_cast<std::size_t>(patch.index(before))];
      }
      const bool is_next = moved == steps && leads_here;
      if (!is_next || !grid.held.contains(node) || !is_open(grid.index(node))) return;
      joined.set(static_cast<std::size_t>(patch.index(node)));
      visit(node);
    });
  }
}

}  // namespace amarch::solver
