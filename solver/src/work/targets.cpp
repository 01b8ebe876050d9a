#include "work/targets.hpp"

#include <array>
#include <limits>
#include <mutex>
#include <variant>

#include "problem/point_sources.hpp"
#include "problem/snap.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

Extremes extremes_in_parallel(const Values& values, const SchedulerOptions& options) {
  std::mutex mutex;
  Extremes all;
  for_each_range(static_cast<Index>(count_of(values)), options, [&](Index first, Index end) {
    const auto part = [&](auto each) {
      return Values(std::span(each.data() + first, each.data() + end));
    };
    const Extremes found = extremes_of(std::visit(part, values));
    const std::lock_guard lock(mutex);
    all.add(found);
  });
  return all;
}

/// The longest that any step between nodes may take, and any way of one unit of length.
std::array<double, 2> slowest_ways(const Grid& grid, double slowness,
                                   const SchedulerOptions& options) {
  std::array<double, 2> slowest = {};
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (grid.shape[axis] == 1) continue;
    const std::optional<Values>& by_node = grid.metric.speedups_by_node(axis);
    const double along = slowness / (by_node ? extremes_in_parallel(*by_node, options).least
                                             : grid.metric.constant_speedups()[axis]);
    slowest = {std::max(slowest[0], along * grid.metric.longest_edge(axis)),
               std::max(slowest[1], along)};
  }
  return slowest;
}

double cells_to(std::span<const FractionalNode> places, const Grid& grid, const Problem& problem) {
  if (!has_point_sources_only(problem)) return infinity<double>;
  const FractionalNode source = point_sources(grid, Ranks::alone(), problem).front().place;
  double cells = cells_between(source, places.front());
  for (const FractionalNode& place : places)
    cells = problem.until == Until::all ? std::max(cells, cells_between(source, place))
                                        : std::min(cells, cells_between(source, place));
  return cells;
}

}  // namespace

template <class Real>
Targets<Real>::Targets(const Problem& problem, const Instance<Real>& instance,
                       const SchedulerOptions& options)
    : until_(problem.until) {
  const Grid& grid = instance.grid;
  const std::vector<FractionalNode> places =
      grid.locate(problem.targets, InputError::Cause::target);
  const std::vector<Anchor> anchors = find_anchors(grid, Ranks::alone(), problem, places);
  double farthest_snap = 0;
  for (std::size_t next = 0; next < places.size(); ++next) {
    const Index nearest = grid.index(nearest_node(places[next]));
    if (!instance.speeds.is_obstacle(nearest) || instance.seed_at(nearest) != nullptr ||
        instance.zeros.contains(nearest)) {
      nodes_.push_back(nearest);
    } else if (anchors[next].is_snapped()) {
      nodes_.push_back(grid.index(anchors[next].node));
      farthest_snap = std::max(farthest_snap, anchors[next].distance);
    }
  }
  for (const NodeTime& fixed : problem.boundary)
    latest_fixed_ = std::max(latest_fixed_, fixed.time);
  cells_away_ = cells_to(places, grid, problem);

  // To the far corner of a target's cell, two nodes further on each axis, and a gradient's stencil.
  const auto steps = static_cast<double>(3 * grid.axes + 3);
  const Extremes speeds = extremes_in_parallel(problem.speed, options);
  if (!instance.speeds.are_usable(speeds)) instance.speeds.reject(instance.storage);
  const auto [step, slowness] = slowest_ways(grid, 1 / speeds.least, options);
  margin_ = steps * step + farthest_snap * slowness;
}

template <class Real>
Real Targets<Real>::limit_after(Real arrival) const {
  const double end = std::max<double>(arrival, latest_fixed_) + margin_ + delay_;
  const double limit = end * (1 + ulps_ * std::numeric_limits<Real>::epsilon()) - delay_;
  return limit <= std::numeric_limits<Real>::max() ? static_cast<Real>(limit) : infinity<Real>;
}

template <class Real>
Targets<Real> Targets<Real>::delayed_by(double start) const {
  Targets delayed = *this;
  delayed.delay_ = start;
  delayed.ulps_ *= 2;
  return delayed;
}

template class Targets<float>;
template class Targets<double>;

}  // namespace amarch::solver
