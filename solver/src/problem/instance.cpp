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
Storage checked_storage(const Grid& grid, std::size_t speed_count, std::size_t time_count,
                        const Scheme& scheme) {
  grid.expect_count(speed_count, "speeds");
  grid.expect_count(time_count, "times");
  const auto [smallest, largest] =
      std::ranges::minmax(std::span(grid.metric.spacing).first(grid.axes));
  if (!is_normal_in<Real>(smallest)) {
    throw InputError(Cause::spacing, "the spacing " + text(smallest) + " is out of range for " +
                                         precision_name<Real>);
  }
  if (!is_normal_in<Real>(smallest / largest)) {
    throw InputError(Cause::spacing, "the spacings " + text(smallest) + " and " + text(largest) +
                                         " differ too much for " + precision_name<Real>);
  }
  return Storage(grid, scheme.is_plain());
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
Instance<Real>::Instance(const Problem& problem, std::size_t time_count, const Scheme& scheme,
                         unsigned threads, const std::optional<Subdomain>& subdomain)
    : grid(problem, subdomain),
      storage(checked_storage<Real>(grid, count_of(problem.speed), time_count, scheme)),
      speeds(problem.speed, storage.spacing),
      max_time(time_limit<Real>(problem.max_time)),
      order(scheme.order) {
  const std::vector<NodeTime> contour = contour_distances(grid, problem, order, threads);
  meets_contour = !contour.empty();
  seeds = make_seeds(*this, problem, contour);
  if (!subdomain) require_start(problem, !problem.boundary.empty(), meets_contour);
}

template <class Real>
void Instance<Real>::stop_at(double limit) {
  max_time = time_limit<Real>(limit);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
