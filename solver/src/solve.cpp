#include <amarch/internal/virtual_time.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <variant>
#include <vector>

#include "nodes/solve_nodes.hpp"
#include "problem/point_sources.hpp"
#include "refine/idle_axes.hpp"
#include "refine/late_sources.hpp"
#include "refine/refine.hpp"
#include "refine/time_limit.hpp"
#include "solve_for_derivatives.hpp"
#include "support/float_bits.hpp"
#include "support/float_mode.hpp"
#include "tiles/tile_march.hpp"
#include "work/options.hpp"
#include "work/ranges.hpp"
#include "work/update_counts.hpp"

namespace amarch::solver {
namespace {

void check_apart(const Values& input, const char* name, std::span<const std::byte> times) {
  const auto bytes = std::visit([](auto values) { return std::as_bytes(values); }, input);
  const std::less<> before;
  if (!bytes.empty() && before(bytes.data(), times.data() + times.size()) &&
      before(times.data(), bytes.data() + bytes.size())) {
    throw InputError(InputError::Cause::option,
                     std::string("the times would overwrite the ") + name);
  }
}

template <class Real>
SolveStats solve_tiles(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress) {
  TileMarch<Real> march(instance, times, options, tallies, progress);
  SolveStats stats;
  stats.simd = march.simd();
  stats.scheduling = march.run(march.wake_seeds());
  march.finish();
  return stats;
}

template <class Real>
SolveStats solve_first_order(const Instance<Real>& instance, std::span<Real> times,
                             const SolveOptions& options, Progress& progress) {
  const bool tiled = options.grain == Grain::tile;
  const bool tallied = options.count_work || (progress.wanted() && !tiled);
  std::vector<Tally> tallies(tallied ? options.scheduling.threads : 0);
  SolveStats stats = tiled ? solve_tiles(instance, times, options, tallies, progress)
                           : solve_nodes(instance, times, options, tallies, progress);
  stats.threads = working_threads(options.scheduling);
  stats.grain = tiled ? Grain::tile : Grain::node;
  if (options.count_work)
    stats.updates = count_updates<Real>(instance, times, tallies, options.scheduling);
  return stats;
}

/// Refines the nodes up to `limit` and some beyond it, and returns where they are.
template <class Real>
Region solve_and_refine(Instance<Real>& instance, double limit, std::span<Real> times,
                        const SolveOptions& options, const std::optional<Factor>& factor,
                        Progress& progress, SolveStats& stats, LastPass* keep) {
  SolveOptions uncounted = options;
  uncounted.count_work = false;
  const auto solve_plainly = [&](const Instance<Real>& other) {
    solve_first_order(other, times, uncounted, progress);
  };
  double margin = limit < infinity<double> ? usual_margin(instance, limit) : 0;
  for (bool first = true;; first = false) {
    // A bad speed can spoil the margin. The solve will refuse it.
    instance.stop_at(margin >= 0 ? limit + margin : infinity<double>);
    stats = solve_first_order(instance, times, options, progress);
    Region region(instance.storage, options.scheduling);
    const bool limited = instance.max_time < infinity<Real>;
    if (limited) region.shrink_to_reached<Real>(times);
    LastPass last = refine<Real>(instance, times, region, options, factor, solve_plainly, progress);
    if (keep != nullptr) *keep = std::move(last);
    if (!limited || is_complete_up_to<Real>(limit, instance, region, times)) return region;
    margin = first && region.share() < 0.2 ? 10 * margin : infinity<double>;
  }
}

/// Within the region, sets `times` to `from` plus `delay`, up to `limit`. Unless the two are one,
/// earlier times stay.
template <class Real>
void merge(std::span<Real> times, std::span<const Real> from, double delay, Real limit,
           const Region& region) {
  const bool in_place = times.data() == from.data();
  if (in_place && delay == 0 && limit == infinity<Real>) return;
  region.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
    for (auto node = static_cast<std::size_t>(first); node < static_cast<std::size_t>(end);
         ++node) {
      const auto delayed = static_cast<Real>(from[node] + delay);
      const Real time = delayed <= limit ? delayed : infinity<Real>;
      times[node] = in_place ? time : std::min(times[node], time);
    }
  });
}

/// Only one cone can be factored out at a time, so each source is solved alone, from time 0.
template <class Real>
SolveStats solve_factored(const Problem& problem, const Instance<Real>& whole,
                          std::span<Real> times, const SolveOptions& options, Progress& progress,
                          LastPass* keep) {
  if (!problem.boundary.empty() || count_of(problem.level_set) != 0) {
    throw InputError(InputError::Cause::option,
                     "a factored scheme takes point sources only, and no boundary or level set");
  }
  const Grid& grid = whole.grid;
  const std::vector<PointSource> sources = point_sources(grid, problem);
  Buffer<Real> scratch(sources.size() > 1 ? times.size() : 0);
  SolveStats stats;
  // A copy, so that it has every setting of the problem.
  Problem alone = problem;
  std::vector<std::size_t> by_start(sources.size());
  std::iota(by_start.begin(), by_start.end(), 0);
  std::ranges::sort(by_start, {},
                    [&](std::size_t source) { return std::pair(sources[source].time, source); });
  const auto time_so_far = [&](Index index) { return times[static_cast<std::size_t>(index)]; };
  for (const std::size_t next : by_start) {
    const bool first = next == by_start.front();
    if (!first && is_overtaken(grid, problem.speed, sources[next], time_so_far)) continue;
    alone.source_nodes.clear();
    alone.sources.clear();
    if (const std::size_t on_nodes = problem.source_nodes.size(); next < on_nodes)
      alone.source_nodes = {{problem.source_nodes[next].node}};
    else
      alone.sources = {{problem.sources[next - on_nodes].at}};
    Instance<Real> instance(alone, times.size());
    const Factor factor = {sources[next].place, slowness_at(grid, problem.speed, sources[next])};
    const std::span<Real> own = first ? times : std::span<Real>(scratch);
    const double limit = std::max(0.0, whole.max_time - sources[next].time);
    SolveStats part;
    const Region region =
        solve_and_refine(instance, limit, own, options, factor, progress, part, keep);
    merge<Real>(times, own, sources[next].time, whole.max_time, region);
    if (first) stats = part;
  }
  return stats;
}

/// Leaving out one source can show that another was late too, but seldom a third.
template <class Real>
SolveStats solve_second_order(const Problem& problem, Instance<Real>& instance,
                              std::span<Real> times, const SolveOptions& options,
                              Progress& progress, LastPass* keep) {
  constexpr int most_repeats = 2;
  const Real limit = instance.max_time;
  SolveStats stats;
  SolveStats again;
  std::optional<Problem> fewer;
  for (int repeat = 0;; ++repeat) {
    const Region region = solve_and_refine(instance, limit, times, options, std::nullopt, progress,
                                           repeat == 0 ? stats : again, keep);
    fewer = repeat == most_repeats
                ? std::nullopt
                : without_overtaken<Real>(fewer ? *fewer : problem, instance, times);
    if (!fewer) {
      merge<Real>(times, times, 0, limit, region);
      return stats;
    }
    instance = Instance<Real>(*fewer, times.size(), options.order, options.scheduling.threads);
  }
}

template <class Real>
SolveStats solve_in(const Problem& problem, std::span<Real> times, const SolveOptions& given,
                    LastPass* keep = nullptr) {
  const DefaultFloatMode float_mode;
  Instance<Real> instance(problem, times.size(), given.order,
                          threads_for_passes(given, std::ssize(times)));
  check_apart(problem.speed, "speeds", std::as_bytes(times));
  check_apart(problem.level_set, "level set", std::as_bytes(times));
  const std::size_t points = problem.sources.size() + problem.source_nodes.size();
  const SolveOptions options = resolved(
      given, instance.storage, given.factored ? Starts() : Starts{points, instance.seeds.size()});
  // The plain scheme's bits are defined with the smallest spacing of any axis.
  if (is_refined(options))
    if (const auto changed = without_idle_spacings(problem, instance.grid))
      return solve_in(*changed, times, given, keep);
  const auto solves = static_cast<Index>(options.factored ? points : 1);
  Progress progress(options.progress, solves * passes_of(options) * instance.storage.size());

  SolveStats stats;
  if (options.factored) {
    stats = solve_factored(problem, instance, times, options, progress, keep);
  } else if (options.order == 2) {
    stats = solve_second_order(problem, instance, times, options, progress, keep);
  } else {
    stats = solve_first_order(instance, times, options, progress);
  }
  progress.finish();
  return stats;
}

template <class Real>
SolveStats solve_or_simulate(const Problem& problem, std::span<Real> times,
                             const SolveOptions& options) {
  if (!options.scheduling.simulate) return solve_in(problem, times, options);
  const runtime::VirtualTime clock;
  SolveStats stats = solve_in(problem, times, options);
  if (stats.scheduling) stats.scheduling->simulated_seconds = clock.seconds();
  return stats;
}

}  // namespace

LastPass solve_for_derivatives(const Problem& problem, std::span<double> times,
                               const SolveOptions& options) {
  LastPass last;
  solve_in(problem, times, options, &last);
  return last;
}

}  // namespace amarch::solver

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<double> times,
                                      const SolveOptions& options) {
  return solver::solve_or_simulate(problem, times, options);
}

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<float> times,
                                      const SolveOptions& options) {
  return solver::solve_or_simulate(problem, times, options);
}
