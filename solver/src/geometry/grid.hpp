// The grid as the caller sees it: in the caller's axes, padded to three with axes of one node.
//
// A periodic axis has no ends here. Nodes and places go on beyond the period, so that cells, lines
// and distances need no special case, and only `index` folds them back.
#pragma once

#include <amarch/internal/box.hpp>
#include <amarch/problem.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "geometry/faces.hpp"
#include "geometry/metric.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

inline double value_at(const Values& values, Index index) {
  return std::visit([index](auto all) -> double { return all[static_cast<std::size_t>(index)]; },
                    values);
}

inline std::size_t count_of(const Values& values) {
  return std::visit([](auto all) { return all.size(); }, values);
}

inline bool has_fixed_times(const Problem& problem) {
  return !problem.boundary.empty() || !problem.source_mask.empty();
}

inline bool has_point_sources_only(const Problem& problem) {
  return !has_fixed_times(problem) && count_of(problem.level_set) == 0;
}

struct Corner {
  Node node;
  Index index;
  double weight;
};

/// The nodes that a place takes its values from, nearest first, with weights that sum to 1.
struct Corners {
  std::array<Corner, 8> all;
  std::size_t count = 0;

  [[nodiscard]] const Corner* begin() const { return all.data(); }
  [[nodiscard]] const Corner* end() const { return all.data() + count; }
};

class Grid {
 public:
  /// Checks the shape, the spacing and the origin. Throws `InputError`.
  /// With a subdomain, the problem's arrays cover only that and its ghost layer.
  explicit Grid(const Problem& problem, const std::optional<Subdomain>& subdomain = {});
  /// Also checks that the problem's arrays and so many times fit it.
  Grid(const Problem& problem, std::size_t time_count,
       const std::optional<Subdomain>& subdomain = {});

  /// These two are of the arrays.
  [[nodiscard]] Index size() const { return stored.size(); }
  [[nodiscard]] Index index(const Node& node) const {
    return stored.index(periodic == 0 ? node : folded(node));
  }

  /// Of all the places that are `place` on a periodic grid, the one nearest to `near`.
  [[nodiscard]] FractionalNode image_near(const FractionalNode& place,
                                          const FractionalNode& near) const {
    return periodic == 0 ? place : nearest_image(place, near);
  }

  /// Throws `InputError` unless there are as many `values` as nodes.
  void expect_count(std::size_t count, const char* values) const;

  /// Throws an `InputError` that names the node as a source or a boundary node, unless it is one of
  /// the grid's.
  void expect_node(const Node& node, InputError::Cause role) const;

  /// Throws `InputError` for an open node whose anisotropy is out of range.
  void expect_speedups(const Values& speeds) const;

  /// These three are `Metric`'s, with the anisotropy of a node that has an index.
  [[nodiscard]] ByAxis speedups(const Node& node) const {
    return metric.is_warped() ? varying_speedups(node) : metric.constant_speedups();
  }
  [[nodiscard]] double distance_to(const Node& node, const FractionalNode& from) const {
    return metric.distance(from, as_fractional(node), speedups(node));
  }
  [[nodiscard]] double squeeze(const Node& node, std::size_t face) const {
    return metric.is_warped() ? metric.squeeze(node, face, speedups(node)) : 1;
  }

  /// Nothing outside the grid. What is within rounding of a grid line is put on it.
  [[nodiscard]] std::optional<FractionalNode> find(const Position& position) const;
  /// The same, or an `InputError` that names the position by its role.
  [[nodiscard]] FractionalNode locate(const Position& position, InputError::Cause role) const;
  [[nodiscard]] std::vector<FractionalNode> locate(std::span<const Position> positions,
                                                   InputError::Cause role) const;
  [[nodiscard]] std::string name(const Position& position) const;

  [[nodiscard]] std::optional<Node> neighbour(const Node& node, std::size_t face) const {
    Node next = node;
    next[axis_of_face(face)] += outward(face);
    return contains(periodic, axis_of_face(face)) ? next : node_across(face, node, shape);
  }

  /// The nearest place that is in the grid, on one axis or on all.
  [[nodiscard]] double kept_inside(double along, std::size_t axis) const {
    return contains(periodic, axis) ? std::clamp(along, -farthest, farthest)
                                    : kept_on_axis(along, shape[axis]);
  }
  [[nodiscard]] FractionalNode kept_inside(FractionalNode place) const {
    for (std::size_t axis = 0; axis < 3; ++axis) place[axis] = kept_inside(place[axis], axis);
    return place;
  }

  /// Some cells along a direction, as far as the grid goes.
  [[nodiscard]] FractionalNode moved(FractionalNode place, const Direction& direction,
                                     double cells) const {
    for (std::size_t axis = 0; axis < axes; ++axis) place[axis] += cells * direction[axis];
    return kept_inside(place);
  }

  /// Calls `visit(neighbour, axis)` for each node across a face.
  template <class Visit>
  void for_each_neighbour(const Node& node, const Visit& visit) const {
    for (std::size_t face = 0; face < 2 * axes; ++face)
      if (const auto next = neighbour(node, face)) visit(*next, axis_of_face(face));
  }

  /// The time is +inf where the axis has no other node.
  [[nodiscard]] Upwind<double> upwind(const Values& times, const Node& node,
                                      std::size_t axis) const {
    return upwind_on(axis, [&](std::size_t face) {
      const std::optional<Node> next = neighbour(node, face);
      return next ? value_at(times, index(*next)) : infinity<double>;
    });
  }

  /// Multilinear weights. If the nearest node is not open there are none. If another is not, only
  /// those next to the nearest count, so that nothing passes between two diagonal obstacles.
  template <class IsOpen>
  [[nodiscard]] Corners corners(const FractionalNode& place, const IsOpen& is_open) const {
    const Node nearest = nearest_node(place);
    Corners found;
    Corners beside;
    bool whole = true;
    for (unsigned moved = 0; moved < 1U << axes; ++moved) {
      Corner corner = {nearest, 0, 1};
      for (std::size_t axis = 0; axis < axes; ++axis) {
        const double offset = place[axis] - static_cast<double>(nearest[axis]);
        const bool across = ((moved >> axis) & 1U) != 0;
        corner.weight *= across ? std::abs(offset) : 1 - std::abs(offset);
        if (across) corner.node[axis] += offset < 0 ? -1 : 1;
      }
      if (corner.weight == 0) continue;
      corner.index = index(corner.node);
      if (!is_open(corner.index)) {
        if (moved == 0) return {};
        whole = false;
        continue;
      }
      found.all[found.count++] = corner;
      if ((moved & (moved - 1)) == 0) beside.all[beside.count++] = corner;
    }
    if (whole) return found;
    double total = 0;
    for (const Corner& corner : beside) total += corner.weight;
    for (std::size_t corner = 0; corner < beside.count; ++corner)
      beside.all[corner].weight /= total;
    return beside;
  }

  [[nodiscard]] bool is_whole() const { return owned.overlap(stored) == Box{{}, shape}; }

  std::size_t axes;
  Node shape;
  Metric metric;
  AxisSet periodic;
  /// The nodes to solve for, and those that have an index. Both are endless on a periodic axis.
  Box owned;
  Box held;
  /// The nodes of the arrays.
  Box stored;

 private:
  /// In cells, on a periodic axis. Farther out, a place would have too few digits left.
  static constexpr double farthest = 0x1p40;

  [[nodiscard]] ByAxis varying_speedups(const Node& node) const;
  [[nodiscard]] Node folded(Node node) const;
  [[nodiscard]] FractionalNode nearest_image(FractionalNode place,
                                             const FractionalNode& near) const;
};

/// 1/v at a place, from its corners, which are no obstacles.
inline double slowness_at(const Corners& corners, const Values& speeds) {
  double slowness = 0;
  for (const Corner& corner : corners) slowness += corner.weight / value_at(speeds, corner.index);
  return slowness;
}

}  // namespace amarch::solver
