#include "instance.hpp"

#include <cmath>
#include <limits>
#include <string>
#include <tuple>
#include <variant>

#include "float_bits.hpp"
#include "text.hpp"

namespace amarch::solver {
namespace {

using Cause = InputError::Cause;

void check_shape(const Problem& problem, std::size_t time_count) {
  const std::vector<Index>& shape = problem.shape;
  if (shape.empty() || shape.size() > 3) {
    throw InputError(Cause::shape, "a grid has 1, 2 or 3 axes, not " + text(shape.size()));
  }
  const std::string name = "the shape " + joined(shape, " x ");
  Index size = 1;
  for (const Index extent : shape) {
    if (extent < 1) throw InputError(Cause::shape, name + " has an axis without nodes");
    if (extent > (Index{1} << 59) / size) throw InputError(Cause::shape, name + " is too large");
    size *= extent;
  }
  const auto expect_size = [&](std::size_t count, const char* what) {
    if (count == static_cast<std::size_t>(size)) return;
    throw InputError(Cause::shape,
                     name + " has " + text(size) + " nodes, but there are " + text(count) + what);
  };
  expect_size(std::visit([](auto speed) { return speed.size(); }, problem.speed), " speeds");
  expect_size(time_count, " times");
}

template <class Real>
bool is_normal_in(double value) {
  return value >= std::numeric_limits<Real>::min() && value <= std::numeric_limits<Real>::max();
}

template <class Real>
std::vector<double> checked_spacing(const Problem& problem) {
  std::vector<double> spacing = problem.spacing;
  if (spacing.size() == 1) spacing.resize(problem.shape.size(), problem.spacing.front());
  if (spacing.size() != problem.shape.size()) {
    throw InputError(Cause::spacing,
                     "the spacing has " + text(spacing.size()) +
                         " values, but the grid needs one, or one for each of its " +
                         text(problem.shape.size()) + " axes");
  }
  for (const double value : spacing) {
    if (!(value > 0) || std::isinf(value)) {
      throw InputError(Cause::spacing,
                       "the spacing must be positive and finite, not " + text(value));
    }
  }
  const auto [smallest, largest] = std::minmax_element(spacing.begin(), spacing.end());
  if (!is_normal_in<Real>(*smallest)) {
    throw InputError(Cause::spacing, "the spacing " + text(*smallest) + " is out of range for " +
                                         precision_name<Real>);
  }
  if (!is_normal_in<Real>(*smallest / *largest)) {
    throw InputError(Cause::spacing, "the spacings " + text(*smallest) + " and " + text(*largest) +
                                         " differ too much for " + precision_name<Real>);
  }
  return spacing;
}

template <class Real>
Grid make_grid(const Problem& problem, std::size_t time_count) {
  check_shape(problem, time_count);
  const std::vector<double> spacing = checked_spacing<Real>(problem);
  Grid grid;
  grid.shape = problem.shape;
  grid.spacing = *std::min_element(spacing.begin(), spacing.end());
  std::vector<std::size_t> long_axes;
  for (std::size_t axis = 0; axis < grid.shape.size(); ++axis) {
    if (grid.shape[axis] > 1) long_axes.push_back(axis);
  }
  for (std::size_t rank = 0; rank < long_axes.size(); ++rank) {
    const std::size_t axis = rank + 1 == long_axes.size() ? 2 : rank;
    grid.callers_axis[axis] = static_cast<int>(long_axes[rank]);
    grid.extent[axis] = grid.shape[long_axes[rank]];
    grid.ratio[axis] = grid.spacing / spacing[long_axes[rank]];
  }
  grid.stride = {grid.extent[1] * grid.extent[2], grid.extent[2], 1};
  return grid;
}

template <class Real>
Real time_limit(double max_time) {
  if (!(max_time >= 0)) {
    throw InputError(Cause::option, "the maximum time must be 0 or more, not " + text(max_time));
  }
  if (max_time > std::numeric_limits<Real>::max()) return infinity<Real>;
  const auto rounded = static_cast<Real>(max_time);
  return rounded > max_time ? predecessor(rounded) : rounded;
}

template <class Real>
Seed<Real> make_seed(const Instance<Real>& instance, const NodeTime& given, bool fixed) {
  const std::vector<Index>& shape = instance.grid.shape;
  const auto reject = [&](std::size_t axes, const std::string& why) {
    throw InputError(
        fixed ? Cause::boundary : Cause::source,
        (fixed ? "boundary node " : "source node ") + node_text(given.node, axes) + why);
  };
  Index index = 0;
  for (std::size_t axis = 0; axis < given.node.size(); ++axis) {
    const Index extent = axis < shape.size() ? shape[axis] : 1;
    if (given.node[axis] < 0 || given.node[axis] >= extent) {
      reject(std::max(axis + 1, shape.size()), " is outside the " + joined(shape, " x ") + " grid");
    }
    index = index * extent + given.node[axis];
  }
  if (!(given.time >= 0 && given.time <= std::numeric_limits<Real>::max())) {
    reject(shape.size(), " has time " + text(given.time) + ", but a time must be 0 or more, and " +
                             "finite in " + precision_name<Real>);
  }
  if (!fixed && instance.speeds.is_obstacle(index)) {
    reject(shape.size(), " is blocked: its speed is 0, an obstacle");
  }
  // -0 becomes 0: the tile kernels keep a flag in the sign.
  return {index, std::abs(static_cast<Real>(given.time)), fixed};
}

template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, const Problem& problem) {
  if (problem.source_nodes.empty() && problem.boundary.empty()) {
    throw InputError(Cause::source, "there is no source and no boundary value to start from");
  }
  std::vector<Seed<Real>> seeds;
  seeds.reserve(problem.source_nodes.size() + problem.boundary.size());
  for (const NodeTime& given : problem.boundary) seeds.push_back(make_seed(instance, given, true));
  for (const NodeTime& given : problem.source_nodes) {
    seeds.push_back(make_seed(instance, given, false));
  }
  std::sort(seeds.begin(), seeds.end(), [](const auto& a, const auto& b) {
    return std::tuple(a.index, a.time, !a.fixed) < std::tuple(b.index, b.time, !b.fixed);
  });
  // The earliest time at a node stands, unless that would move a fixed one.
  std::size_t kept = 0;
  for (const Seed<Real> seed : seeds) {
    if (kept == 0 || seeds[kept - 1].index != seed.index) {
      seeds[kept++] = seed;
    } else if (seed.fixed && seed.time != seeds[kept - 1].time) {
      throw InputError(Cause::boundary,
                       "node " + node_text(instance.grid.node(seed.index), problem.shape.size()) +
                           " is fixed at time " + text(seed.time) + " but is also given time " +
                           text(seeds[kept - 1].time));
    }
  }
  seeds.resize(kept);
  return seeds;
}

}  // namespace

template <class Real>
Instance<Real>::Instance(const Problem& problem, std::size_t time_count)
    : grid(make_grid<Real>(problem, time_count)),
      speeds(problem.speed, grid.spacing),
      max_time(time_limit<Real>(problem.max_time)) {
  seeds = make_seeds(*this, problem);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
