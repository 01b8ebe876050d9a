#include "march.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "nodes/solve_nodes.hpp"
#include "operators/strict_order.hpp"
#include "tiles/rescue.hpp"
#include "tiles/target_watch.hpp"
#include "work/options.hpp"
#include "work/update_counts.hpp"

namespace amarch::solver {
namespace {

template <class Real>
SolveStats march_tiles(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress,
                       const Targets<Real>* targets) {
  TileMarch<Real> tiles(instance, times, options, tallies, progress);
  std::optional<TargetWatch<Real>> watch;
  if (targets != nullptr) watch.emplace(*targets, tiles, instance.storage, times.data());
  const auto run = [&](const std::vector<Work<Index>>& work) {
    if (watch) watch->look_again();
    return tiles.run(work, watch ? &*watch : nullptr);
  };

  RunReport report = run(tiles.wake_seeds());
  std::optional<Rescue<Real>> rescue;
  const auto rescued_work = [&] {
    if (!rescue) rescue.emplace(tiles, instance, times, options, tallies);
    return rescue->run(
        std::max(rescue->final_before(), static_cast<Real>(tiles.states().earliest())));
  };
  while (tiles.patience().is_lost() || (watch && !watch->is_done()))
    runtime::add_later_run(report,
                           run(tiles.patience().is_lost() ? rescued_work() : tiles.waiting_work()));
  tiles.finish(watch ? watch->limit() : infinity<Real>);
  SolveStats stats;
  stats.scheduling = std::move(report);
  tiles.describe(stats);
  return stats;
}

template <class Real>
SolveStats march_in_strict_order(const Instance<Real>& instance, std::span<Real> times,
                                 const SolveOptions& options, std::span<Tally> tallies,
                                 Progress& progress) {
  check_speeds(instance, options.scheduling);
  std::ranges::fill(times, infinity<Real>);
  StrictOrder<Real> order(instance, times.data(), options,
                          tallies.empty() ? nullptr : tallies.data());
  for (const Seed<Real>& seed : instance.seeds) order.consider(instance.storage.site(seed.index));
  order.settle(infinity<Real>, std::ssize(times),
               [&](const IndexedNode&, Real) { progress.reach(1); });
  instance.unmark_seeds(times.data());
  SolveStats stats;
  stats.simd = "none";
  return stats;
}

}  // namespace

template <class Real>
SolveStats march(const Instance<Real>& instance, std::span<Real> times, const SolveOptions& options,
                 Progress& progress, const Targets<Real>* targets) {
  const bool tiled = options.grain == Grain::tile;
  const bool tallied = options.count_work || (progress.wanted() && !tiled);
  std::vector<Tally> tallies(tallied ? options.scheduling.threads : 0);
  const auto by_nodes = instance.is_plain() ? solve_nodes<Real> : march_in_strict_order<Real>;
  SolveStats stats = tiled ? march_tiles(instance, times, options, tallies, progress, targets)
                           : by_nodes(instance, times, options, tallies, progress);
  if (!tiled && targets != nullptr) cut_after(targets->limit_in(times), times);
  stats.threads = working_threads(options.scheduling);
  stats.grain = tiled ? Grain::tile : Grain::node;
  stats.schedule = options.schedule;
  if (options.count_work)
    stats.updates = count_updates<Real>(instance, times, tallies, options.scheduling);
  return stats;
}

template SolveStats march(const Instance<float>&, std::span<float>, const SolveOptions&, Progress&,
                          const Targets<float>*);
template SolveStats march(const Instance<double>&, std::span<double>, const SolveOptions&,
                          Progress&, const Targets<double>*);

}  // namespace amarch::solver
