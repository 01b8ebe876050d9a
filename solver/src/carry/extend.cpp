// Solves grad t . grad f = 0 upwind, as Adalsteinsson and Sethian extend velocities.
#include <amarch/internal/masked_extension.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <variant>

#include "carry/front_paths.hpp"
#include "problem/seeds.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

/// A weighted mean that gives equal values back exactly.
class Mean {
 public:
  void add(double value, double weight) {
    if (total_ == 0) first_ = value;
    if (value != first_) excess_ += weight * (value - first_);
    total_ += weight;
  }
  [[nodiscard]] double value() const { return first_ + excess_ / total_; }

 private:
  double first_ = 0;
  double excess_ = 0;
  double total_ = 0;
};

struct StartValues {
  const Grid& grid;
  const Problem& problem;
  const Values& values;
  std::span<const bool> mask;

  [[nodiscard]] double at(const PathRoot& start) const {
    if (start.beside_contour) return on_contour(start.index);
    if (start.source == nullptr) return value_at(values, start.index);
    Mean mean;
    for (const Corner& corner : corners_of(grid, problem.speed, *start.source))
      mean.add(value_at(values, corner.index), corner.weight);
    return mean.value();
  }

  /// The mean over the nearest crossing on each axis, weighted by one over its squared distance.
  [[nodiscard]] double on_contour(Index index) const {
    if (value_at(problem.level_set, index) == 0) return value_at(values, index);
    Mean mean;
    const auto crossings = nearest_crossings(grid, problem, grid.stored.node(index));
    for (std::size_t axis = 0; axis < grid.axes; ++axis) {
      const auto [across, per_cell, per_edge] = crossings[axis];
      if (per_cell != 0)
        mean.add(between(index, across, 1 / per_cell),
                 std::min(grid.metric.nearness(per_edge, axis), 1e300));
    }
    return mean.value();
  }

  [[nodiscard]] double between(Index here, Index there, double share) const {
    if (lacks_value(here)) return value_at(values, there);
    if (lacks_value(there)) return value_at(values, here);
    return std::lerp(value_at(values, here), value_at(values, there), share);
  }

  [[nodiscard]] bool lacks_value(Index index) const {
    return std::isnan(value_at(values, index)) || (!mask.empty() && mask.data()[index]);
  }
};

template <class Real>
Buffer<double> carry_values(const Problem& problem, std::span<const Real> times,
                            const Values& values, std::span<const bool> mask,
                            const SolveOptions& options) {
  FrontPaths<Real> paths(problem, times, options);
  paths.grid.expect_count(count_of(values), "values to extend");
  Buffer<double> result(times.size());
  double* const carried = result.data();
  paths.for_each_part(
      [&](Index first, Index end) { std::fill(carried + first, carried + end, NAN); });
  const StartValues start_values = {paths.grid, problem, values, mask};
  for (const PathRoot& start : paths.starts) carried[start.index] = start_values.at(start);
  paths.follow([carried](Index node, const Inflow& inflow) {
    Mean mean;
    for (std::size_t next = 0; next < inflow.count; ++next)
      mean.add(carried[inflow.from[next]], inflow.weight[next]);
    carried[node] = mean.value();
  });
  return result;
}

}  // namespace
}  // namespace amarch::solver

amarch::Buffer<double> amarch::extend_masked(const Problem& problem, Values times, Values values,
                                             std::span<const bool> mask,
                                             const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  return std::visit(
      [&](auto given) { return solver::carry_values(problem, given, values, mask, options); },
      times);
}

amarch::Buffer<double> amarch::extend(const Problem& problem, Values times, Values values,
                                      const SolveOptions& options) {
  return extend_masked(problem, times, values, {}, options);
}
