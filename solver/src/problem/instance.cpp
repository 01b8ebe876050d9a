#include "problem/instance.hpp"

#include <amarch/internal/subdomain_solver.hpp>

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
std::vector<double> checked_spacing(const Grid& grid) {
  const std::vector<double> spacing(grid.spacing.begin(), grid.spacing.begin() + grid.axes);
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
Storage make_storage(const Grid& grid, std::size_t speed_count, std::size_t time_count) {
  grid.expect_count(speed_count, "speeds");
  grid.expect_count(time_count, "times");
  const std::vector<double> spacing = checked_spacing<Real>(grid);
  Storage storage;
  storage.shape.assign(grid.held.extent.begin(), grid.held.extent.begin() + grid.axes);
  storage.first_node = grid.held.first;
  storage.spacing = *std::min_element(spacing.begin(), spacing.end());
  std::vector<std::size_t> long_axes;
  for (std::size_t axis = 0; axis < storage.shape.size(); ++axis) {
    if (storage.shape[axis] > 1) long_axes.push_back(axis);
  }
  for (std::size_t rank = 0; rank < long_axes.size(); ++rank) {
    const std::size_t axis = rank + 1 == long_axes.size() ? 2 : rank;
    storage.callers_axis[axis] = static_cast<int>(long_axes[rank]);
    storage.extent[axis] = storage.shape[long_axes[rank]];
    storage.owned.first[axis] =
        grid.owned.first[long_axes[rank]] - storage.first_node[long_axes[rank]];
    storage.owned.extent[axis] = grid.owned.extent[long_axes[rank]];
    storage.ratio[axis] = storage.spacing / spacing[long_axes[rank]];
  }
  storage.stride = {storage.extent[1] * storage.extent[2], storage.extent[2], 1};
  return storage;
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
                         const std::optional<Subdomain>& subdomain)
    : grid(problem, subdomain),
      storage(make_storage<Real>(grid, count_of(problem.speed), time_count)),
      speeds(problem.speed, storage.spacing),
      max_time(time_limit<Real>(problem.max_time)) {
  const std::vector<NodeTime> contour = contour_distances(grid, problem, order);
  meets_contour = !contour.empty();
  seeds = make_seeds(*this, problem, contour);
  if (!subdomain) require_start(problem, !problem.boundary.empty(), meets_contour);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
