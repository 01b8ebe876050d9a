#include "operators/residual.hpp"

#include <amarch/solve.hpp>

#include <algorithm>
#include <variant>

#include "march.hpp"
#include "support/float_mode.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"

namespace amarch::solver {
namespace {

/// The earliest of several cones, or a delayed one, is no solution of any one equation. So each is
/// found again and checked by itself, and the times are compared with what they give together.
template <class Real>
Residual factored_residual(const Problem& problem, const Instance<Real>& whole,
                           std::span<const Real> times, const SolveOptions& options) {
  Buffer<Real> expected(times.size());
  FactoredSources<Real> sources(Ranks::alone(), problem, whole, expected);
  if (sources.is_one_march() && sources.next(Ranks::alone()))
    return local_residual(sources.instance(), times, options);
  Progress unwatched(options.progress, 1);
  Residual worst;
  while (sources.next(Ranks::alone())) {
    march(sources.instance(), sources.own_times(), options, unwatched);
    worst = worse_of(worst, local_residual<Real>(sources.instance(), sources.own_times(), options));
    sources.merge(options.scheduling);
  }
  return worse_of(worst, largest_difference<Real>(whole.storage, times, expected));
}

template <class Real>
Residual residual_in(const Problem& problem, std::span<const Real> times,
                     const SolveOptions& given) {
  const unsigned threads = threads_for_passes(given, std::ssize(times));
  Instance<Real> instance(problem, times.size(), scheme_of(given), threads);
  SolveOptions options = resolved(given, instance.storage);
  options.scheduling.threads = threads;
  options.count_work = false;
  options.progress = nullptr;
  if (!problem.targets.empty()) {
    const Targets<Real> targets(problem, instance, options.scheduling);
    instance.max_time = std::min(instance.max_time, targets.limit_in(times));
  }
  return options.factored ? factored_residual(problem, instance, times, options)
                          : local_residual(instance, times, options);
}

}  // namespace
}  // namespace amarch::solver

amarch::Residual amarch::residual(const Problem& problem, Values times,
                                  const SolveOptions& options) {
  const solver::DefaultFloatMode float_mode;
  return std::visit([&](auto values) { return solver::residual_in(problem, values, options); },
                    times);
}
