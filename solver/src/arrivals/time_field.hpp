#pragma once

#include <amarch/problem.hpp>

#include <optional>

#include "arrivals/origins.hpp"
#include "geometry/grid.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

template <class Number>
struct SampleOf {
  FractionalNode place = {};
  /// +inf where the nearest node has none, and then the rest means nothing.
  Number time = infinity<double>;
  /// Whether the place is on the negative side of the level set.
  bool inside = false;
  Node earliest_corner = {};
  /// The source that the front came from, if it is known to have come from one.
  const PointSource* source = nullptr;
  /// Near the place, the time is a smooth function plus `cone_slope` times the distance to `apex`.
  FractionalNode apex = {};
  Number cone_slope = 0;
  /// Those of the nearest node. The distance has them, wherever it is taken.
  ByAxis speedups = {1, 1, 1};
};
using Sample = SampleOf<double>;

/// A solution between its nodes. With a subdomain, only places whose nearest node it owns may be
/// sampled, and the ranks meet in the constructor.
class TimeField {
 public:
  /// Throws `InputError`.
  TimeField(const Problem& given, Values solved, const std::optional<Subdomain>& subdomain = {});
  TimeField(const TimeField&) = delete;
  TimeField& operator=(const TimeField&) = delete;
  ~TimeField() = default;

  [[nodiscard]] double time(Index index) const { return value_at(times, index); }
  [[nodiscard]] double time(const Node& node) const { return time(grid.index(node)); }
  [[nodiscard]] double slowness(const Node& node) const {
    return 1 / value_at(problem.speed, grid.index(node));
  }
  /// Whether the level set is negative there.
  [[nodiscard]] bool is_inside(Index index) const {
    return count_of(problem.level_set) != 0 && value_at(problem.level_set, index) < 0;
  }
  /// Whether one is within a step of an owned node on every axis.
  [[nodiscard]] bool is_beside_obstacle(const Node& node) const;
  /// Whether every node that a straight way of at most one cell might pass has a time.
  [[nodiscard]] bool is_clear(const FractionalNode& from, const FractionalNode& to) const;
  /// Those that have a time.
  [[nodiscard]] Corners corners(const FractionalNode& place) const {
    return grid.corners(place, [this](Index index) { return time(index) < infinity<double>; });
  }

  /// `source` is the one whose front reached the place, or null.
  [[nodiscard]] Sample sample(const FractionalNode& place, const PointSource* source) const;

  const Problem& problem;
  const Grid grid;
  const Values times;
  const Origins origins;
};

}  // namespace amarch::solver
