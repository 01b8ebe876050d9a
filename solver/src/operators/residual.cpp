// The check of a solution. It uses the scalar operators and no schedule, so it shares nothing with
// the tile kernels but the operator's definition.
#include "operators/residual.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <variant>

#include "operators/choose.hpp"
#include "operators/stencil.hpp"
#include "support/float_mode.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

double relative_error(double time, double expected) {
  if (time == expected) return 0;
  if (!(time >= 0) || std::isinf(time) || std::isinf(expected)) return 1;
  return std::abs(time - expected) / std::max(time, expected);
}

/// What the node's neighbours make of it.
template <class Real, class Op>
Real update_at(const Instance<Real>& instance, const Op& op, const Real* times,
               const IndexedNode& site) {
  if (instance.speeds.is_obstacle(site.index)) return infinity<Real>;
  // A negative or NaN neighbour is reported at its own node, and is no input for an operator.
  const auto a = earlier_neighbours<Real, dims_of<Op>>(instance.storage, site, [times](Index at) {
    return times[at] >= 0 ? std::abs(times[at]) : infinity<Real>;
  });
  if (earliest(a) == infinity<Real>) return infinity<Real>;
  const Real step = instance.speeds.step(site.index);
  const Real time = times[site.index];
  if constexpr (requires { op.reaches(time, a, step); }) {
    if (time > 0 && time < infinity<Real> && op.reaches(time, a, step) &&
        !op.reaches(predecessor(time), a, step)) {
      return time;
    }
  }
  return op(a, step);
}

struct Worst {
  double error = 0;
  Index index = 0;

  void include(const Worst& other) {
    if (other.error > error || (other.error == error && other.index < index)) *this = other;
  }
};

template <class Real, class Op>
Worst worst_in(const Instance<Real>& instance, const Op& op, const Real* times, Index first,
               Index end) {
  Worst worst;
  auto seed = std::partition_point(instance.seeds.begin(), instance.seeds.end(),
                                   [first](const auto& each) { return each.index < first; });
  instance.storage.for_each_site(first, end, [&](const IndexedNode& site) {
    Real expected = update_at(instance, op, times, site);
    if (seed != instance.seeds.end() && seed->index == site.index) {
      expected = seed->fixed ? seed->time : std::min(expected, seed->time);
      ++seed;
    }
    const double error = relative_error(times[site.index], instance.limited(expected));
    if (error > worst.error) worst = {error, site.index};
  });
  return worst;
}

template <class Real>
Worst difference_from_fresh_solve(const Problem& problem, std::span<const Real> times,
                                  const SolveOptions& options) {
  // A copy, so that it keeps whatever decides the results, on the simplest way to reach them.
  SolveOptions plain = options;
  plain.schedule = Schedule::amm;
  plain.grain = Grain::tile;
  plain.tracking = Tracking::decrease;
  plain.fim_epsilon = 0;
  plain.tile.clear();
  plain.simd = simd_targets().back();
  plain.count_work = false;
  plain.scheduling = {.threads = options.scheduling.threads, .stop = options.scheduling.stop};
  plain.progress = nullptr;
  const Buffer<Real> expected = solve<Real>(problem, plain).times;
  Worst worst;
  for (std::size_t node = 0; node < times.size(); ++node)
    worst.include({relative_error(times[node], expected[node]), static_cast<Index>(node)});
  return worst;
}

template <class Real>
Residual residual_in(const Problem& problem, std::span<const Real> times,
                     const SolveOptions& given) {
  const Instance<Real> instance(problem, times.size());
  SolveOptions options = resolved(given, instance.storage);
  options.scheduling.threads = threads_for_passes(given, instance.storage.size());
  if (is_refined(options)) {
    const Worst worst = difference_from_fresh_solve(problem, times, options);
    return {worst.error, instance.storage.node(worst.index)};
  }
  return local_residual(instance, times, options);
}

}  // namespace

template <class Real>
Residual local_residual(const Instance<Real>& instance, std::span<const Real> times,
                        const SolveOptions& options) {
  check_speeds(instance, options.scheduling);
  std::mutex mutex;
  Worst worst;
  with_operator(options.update_operator, instance, [&](const auto& op) {
    for_each_range(instance.storage.size(), options.scheduling,
                   [&](Index first, Index end, unsigned) {
                     Worst here;
                     instance.storage.for_each_own_row(first, end, [&](Index from, Index to) {
                       here.include(worst_in(instance, op, times.data(), from, to));
                     });
                     const std::lock_guard lock(mutex);
                     worst.include(here);
                   });
  });
  return {worst.error, instance.storage.node(worst.index)};
}

template Residual local_residual(const Instance<float>&, std::span<const float>,
                                 const SolveOptions&);
template Residual local_residual(const Instance<double>&, std::span<const double>,
                                 const SolveOptions&);

}  // namespace amarch::solver

amarch::Residual amarch::residual(const Problem& problem, Values times,
                                  const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  return std::visit([&](auto values) { return solver::residual_in(problem, values, options); },
                    times);
}
