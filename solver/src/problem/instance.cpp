#include "problem/instance.hpp"

#include <amarch/internal/subdomain_solver.hpp>

#include <limits>

#include "problem/seeds.hpp"
#include "support/float_bits.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

template <class Real>
Storage checked_storage(const Grid& grid, const Scheme& scheme) {
  grid.metric.expect_range<Real>();
  return Storage(grid, scheme.is_plain());
}

template <class Real>
Real time_limit(double max_time) {
  if (!(max_time >= 0)) {
    throw InputError(InputError::Cause::option,
                     "the maximum time must be 0 or more, not " + text(max_time));
  }
  if (max_time > std::numeric_limits<Real>::max()) return infinity<Real>;
  const auto rounded = static_cast<Real>(max_time);
  return rounded > max_time ? predecessor(rounded) : rounded;
}

}  // namespace

template <class Real>
Instance<Real>::Instance(const Problem& problem, std::size_t time_count, const Scheme& scheme,
                         unsigned threads, const std::optional<Subdomain>& subdomain)
    : grid(problem, time_count, subdomain),
      storage(checked_storage<Real>(grid, scheme)),
      speeds(problem.speed, storage.unit),
      max_time(time_limit<Real>(problem.max_time)),
      order(scheme.order) {
  grid.expect_speedups(problem.speed);
  if (storage.is_warped) warp = std::make_shared<Warp<Real>>(grid, storage);
  const std::vector<NodeTime> contour = contour_distances(grid, problem, order, threads);
  meets_contour = !contour.empty();
  seeds = make_seeds(*this, Ranks(grid, subdomain), problem, contour);
  if (!subdomain) require_start(problem, !problem.boundary.empty(), meets_contour);
}

template <class Real>
void Instance<Real>::stop_at(double limit) {
  max_time = time_limit<Real>(limit);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
