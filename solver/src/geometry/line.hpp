#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "geometry/grid.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// A straight line, taken node by node: each node has the part that is nearer to it than to others.
class Line {
 public:
  Line(const FractionalNode& from, const FractionalNode& to)
      : from_(from),
        to_(to),
        node_(as_fractional(nearest_node(from))),
        last_(as_fractional(nearest_node(to))) {}

  [[nodiscard]] const FractionalNode& from() const { return from_; }
  [[nodiscard]] const FractionalNode& to() const { return to_; }
  [[nodiscard]] Node node() const {
    return {static_cast<Index>(node_[0]), static_cast<Index>(node_[1]),
            static_cast<Index>(node_[2])};
  }
  /// Where the node's part begins.
  [[nodiscard]] FractionalNode place() const {
    FractionalNode at = {};
    for (std::size_t axis = 0; axis < 3; ++axis)
      at[axis] = std::lerp(from_[axis], to_[axis], std::min(done_, 1.0));
    return at;
  }
  [[nodiscard]] bool has_ended() const { return done_ == infinity<double>; }

  /// Of the whole line, as if it kept its length when the grid is warped.
  [[nodiscard]] double length(const Grid& grid) const {
    return grid.metric.distance(from_, to_, grid.metric.constant_speedups());
  }

  /// As the next, but the share is one of `length`, with the anisotropy of a node. On a warped grid
  /// the line is bent, and its shares add up to more than 1.
  double pass_node(const Grid& grid, const Node& near) {
    if (!grid.metric.is_warped()) return pass_node();
    const FractionalNode start = place();
    const double share = pass_node();
    const double whole = length(grid);
    return whole > 0 ? grid.metric.distance(start, place(), grid.speedups(near)) / whole : share;
  }

  /// Returns the node's share of the line, and goes on to the next. That is always across a face,
  /// even at an edge, so the line never slips between two diagonal obstacles.
  double pass_node() {
    double exit = infinity<double>;
    std::size_t exit_axis = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (node_[axis] == last_[axis]) continue;
      const double face = node_[axis] + (last_[axis] < node_[axis] ? -0.5 : 0.5);
      if (const double share = (face - from_[axis]) / (to_[axis] - from_[axis]); share < exit) {
        exit = share;
        exit_axis = axis;
      }
    }
    const double part = std::min(exit, 1.0) - done_;
    done_ = exit;
    if (!has_ended()) node_[exit_axis] += last_[exit_axis] < node_[exit_axis] ? -1 : 1;
    return part;
  }

 private:
  // All doubles, for `relay`.
  FractionalNode from_;
  FractionalNode to_;
  FractionalNode node_;
  FractionalNode last_;
  double done_ = 0;
};

}  // namespace amarch::solver
