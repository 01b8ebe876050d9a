#include <amarch/internal/trace.hpp>
#include <amarch/internal/virtual_time.hpp>
#include <amarch/solve.hpp>

#include <optional>

#include "march.hpp"
#include "problem/overlap.hpp"
#include "support/float_mode.hpp"
#include "work/factored_sources.hpp"
#include "work/options.hpp"

namespace amarch::solver {
namespace {

template <class Real>
SolveStats march_from_each_source(const Problem& problem, const Instance<Real>& whole,
                                  std::span<Real> times, const SolveOptions& options,
                                  Progress& progress, const Targets<Real>* targets) {
  FactoredSources<Real> sources(Ranks::alone(), problem, whole, times);
  const bool cuts_later = targets != nullptr && !sources.is_one_march();
  SolveStats stats;
  while (sources.next(Ranks::alone())) {
    std::optional<Targets<Real>> delayed;
    if (cuts_later) delayed = targets->delayed_by(sources.start());
    SolveStats own = march(sources.instance(), sources.own_times(), options, progress,
                           delayed ? &*delayed : targets);
    if (sources.is_first()) stats = std::move(own);
    sources.merge(options.scheduling);
  }
  if (cuts_later) cut_after(targets->limit_in(times), times);
  return stats;
}

template <class Real>
SolveStats solve_in(const Problem& problem, std::span<Real> times, const SolveOptions& given) {
  const DefaultFloatMode float_mode;
  Instance<Real> instance(problem, times.size(), scheme_of(given),
                          threads_for_passes(given, std::ssize(times)), {}, Plateaus::flagged);
  check_apart(problem.speed, "speeds", std::as_bytes(times));
  check_apart(problem.level_set, "level set", std::as_bytes(times));
  const std::size_t points = problem.sources.size() + problem.source_nodes.size();
  // The rim of the zeros has not been measured, and may be anywhere.
  const std::size_t seeds = instance.zeros.is_given() ? times.size() : instance.seeds.size();
  const SolveOptions options = resolved(
      given, instance.storage, given.factored ? FrontCounts() : FrontCounts{points, seeds});
  if (options.grain != Grain::tile || options.count_work) instance.list_zeros();
  const auto marches = static_cast<Index>(options.factored ? points : 1);
  Progress progress(options.progress, marches * instance.storage.size());
  if (problem.targets.empty() && problem.until != Until::all)
    throw InputError(InputError::Cause::target, "the option until needs targets");
  std::optional<Targets<Real>> targets;
  if (!problem.targets.empty())
    instance.range = targets.emplace(problem, instance, options.scheduling).cells_away();
  instance.speeds.are_known_valid = targets.has_value();
  const Targets<Real>* const aim = targets ? &*targets : nullptr;
  SolveStats stats = options.factored
                         ? march_from_each_source(problem, instance, times, options, progress, aim)
                         : march(instance, times, options, progress, aim);
  if (targets) stats.max_time = std::min<double>(targets->limit_in(times), problem.max_time);
  progress.finish();
  return stats;
}

template <class Real>
SolveStats solve_or_simulate(const Problem& problem, std::span<Real> times,
                             const SolveOptions& options) {
  runtime::Trace trace(options.scheduling.trace);
  std::optional<runtime::VirtualTime> clock;
  if (options.scheduling.simulate) clock.emplace(options.scheduling);
  SolveStats stats = solve_in(problem, times, options);
  if (clock && stats.scheduling) stats.scheduling->simulated_seconds = clock->seconds();
  trace.finish();
  return stats;
}

}  // namespace

}  // namespace amarch::solver

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<double> times,
                                      const SolveOptions& options) {
  return solver::solve_or_simulate(problem, times, options);
}

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<float> times,
                                      const SolveOptions& options) {
  return solver::solve_or_simulate(problem, times, options);
}
