#include "problem/instance.hpp"

#include <amarch/internal/subdomain_solver.hpp>

#include <functional>
#include <limits>
#include <utility>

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
                         unsigned threads, const std::optional<Subdomain>& subdomain,
                         Plateaus plateaus)
    : grid(problem, time_count, subdomain),
      storage(checked_storage<Real>(grid, scheme)),
      speeds(problem.speed, storage.unit),
      max_time(time_limit<Real>(problem.max_time)),
      order(scheme.order) {
  grid.expect_speedups(problem.speed);
  if (storage.is_warped) warp = std::make_shared<Warp<Real>>(grid, storage);
  const ContourNodes contour = contour_distances(grid, problem, order, threads, plateaus);
  meets_contour = !contour.nodes.empty() || contour.has_plateaus;
  zeros = Zeros(problem, contour.has_plateaus, threads);
  seeds = make_seeds(*this, Ranks(grid, subdomain), problem, contour.nodes);
  if (plateaus == Plateaus::listed) list_zeros();
  if (subdomain) return;
  const bool has_boundary =
      !problem.boundary.empty() || std::ranges::any_of(problem.source_mask, std::identity());
  require_start(problem, has_boundary, meets_contour);
}

template <class Real>
void Instance<Real>::list_zeros() {
  if (!zeros.is_given()) return;
  const std::vector<Seed<Real>> others = std::exchange(seeds, {});
  auto other = others.begin();
  storage.for_each_own_row(0, storage.size(), [&](Index first, Index end) {
    for (Index index = first; index < end; ++index) {
      if (!zeros.contains(index)) continue;
      while (other != others.end() && other->index < index) seeds.push_back(*other++);
      seeds.push_back({index, 0, true});
    }
  });
  seeds.insert(seeds.end(), other, others.end());
  zeros = {};
}

template <class Real>
void Instance<Real>::stop_at(double limit) {
  max_time = time_limit<Real>(limit);
}

template struct Instance<float>;
template struct Instance<double>;

}  // namespace amarch::solver
