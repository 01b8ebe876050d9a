#include "problem/instance.hpp"

#include <amarch/internal/block_solver.hpp>

#include <cmath>
#include <limits>
#include <string>

#include "problem/seeds.hpp"
#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

using Cause = InputError::Cause;

template <class Real>
bool is_normal_in(double value) {
  return value >= std::numeric_limits<Real>::min() && value <= std::numeric_limits<Real>::max();
}

template <class Real>
std::vector<double> checked_spacing(const Lattice& lattice) {
  const std::vector<double> spacing(lattice.spacing.begin(),
                                    lattice.spacing.begin() + lattice.axes);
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
Grid make_grid(const Lattice& lattice, std::size_t speed_count, std::size_t time_count) {
  lattice.expect_count(speed_count, "speeds");
  lattice.expect_count(time_count, "times");
  const std::vector<double> spacing = checked_spacing<Real>(lattice);
  Grid grid;
  grid.shape.assign(lattice.held.extent.begin(), lattice.held.extent.begin() + lattice.axes);
  grid.first_node = lattice.held.first;
  grid.spacing = *std::min_element(spacing.begin(), spacing.end());
  std::vector<std::size_t> long_axes;
  for (std::size_t axis = 0; axis < grid.shape.size(); ++axis) {
    if (grid.shape[axis] > 1) long_axes.push_back(axis);
  }
  for (std::size_t rank = 0; rank < long_axes.size(); ++rank) {
    const std::size_t axis = rank + 1 == long_axes.size() ? 2 : rank;
    grid.callers_axis[axis] = static_cast<int>(long_axes[rank]);
    grid.extent[axis] = grid.shape[long_axes[rank]];
    grid.owned.first[axis] =
        lattice.owned.first[long_axes[rank]] - grid.first_node[long_axes[rank]];
    grid.owned.extent[axis] = lattice.owned.extent[long_axes[rank]];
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

}  // namespace

template <class Real>
Instance<Real>::Instance(const Problem& problem, std::size_t time_count, int order,
                         const std::optional<Block>& block)
    : lattice(problem, block),
      grid(make_grid<Real>(lattice, count_of(problem.speed), time_count)),
      speeds(problem.speed, grid.spacing),
      max_time(time_limit<Real>(problem.max_time)) {
  const std::vector<NodeTime> contour = contour_distances(lattice, problem, order);
  meets_contour = !contour.empty();
  seeds = make_seeds(*this, problem, contour);
  if (!block) require_start(problem, !problem.boundary.empty(), meets_contour);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
