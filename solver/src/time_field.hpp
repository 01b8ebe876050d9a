#pragma once

#include <amarch/problem.hpp>

#include <vector>

#include "float_bits.hpp"
#include "lattice.hpp"
#include "point_sources.hpp"

namespace amarch::solver {

struct Sample {
  Place place = {};
  /// +inf where the nearest node has none, and then the rest means nothing.
  double time = infinity<double>;
  /// Whether the place is on the negative side of the level set.
  bool inside = false;
  Node earliest_corner = {};
  /// Near the place, the time is a smooth function plus `cone_slope` times the distance to `apex`.
  Place apex = {};
  double cone_slope = 0;
};

/// A solution between its nodes.
class TimeField {
 public:
  /// Throws `InputError`. With a block, only places whose nearest node it owns may be sampled.
  TimeField(const Problem& problem, Values times, const std::optional<Block>& block = {});

  [[nodiscard]] double time(Index index) const { return value_at(times_, index); }
  [[nodiscard]] double time(const Node& node) const { return time(lattice.index(node)); }
  [[nodiscard]] bool has_only_point_sources() const {
    return problem_.boundary.empty() && count_of(problem_.level_set) == 0;
  }
  [[nodiscard]] Sample sample(const Place& place) const;

  const Lattice lattice;
  const std::vector<PointSource> sources;

 private:
  void restore_cone(const Corners& corners, Sample& sample) const;

  const Problem& problem_;
  const Values times_;
};

}  // namespace amarch::solver
