#include "march.hpp"

#include <algorithm>
#include <vector>

#include "nodes/solve_nodes.hpp"
#include "operators/strict_order.hpp"
#include "tiles/rescue.hpp"
#include "work/options.hpp"
#include "work/update_counts.hpp"

namespace amarch::solver {
namespace {

template <class Real>
SolveStats march_tiles(const Instance<Real>& instance, std::span<Real> times,
                       const SolveOptions& options, std::span<Tally> tallies, Progress& progress) {
  TileMarch<Real> tiles(instance, times, options, tallies, progress);
  SolveStats stats;
  stats.scheduling = tiles.run(tiles.wake_seeds());
  if (tiles.patience().is_lost()) {
    Rescue<Real> rescue(tiles, instance, times, options, tallies);
    while (tiles.patience().is_lost()) {
      const Real from =
          std::max(rescue.final_before(), static_cast<Real>(tiles.states().earliest()));
      runtime::add_later_run(*stats.scheduling, tiles.run(rescue.run(from)));
    }
  }
  tiles.finish();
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
                 Progress& progress) {
  const bool tiled = options.grain == Grain::tile;
  const bool tallied = options.count_work || (progress.wanted() && !tiled);
  std::vector<Tally> tallies(tallied ? options.scheduling.threads : 0);
  const auto run = tiled                 ? march_tiles<Real>
                   : instance.is_plain() ? solve_nodes<Real>
                                         : march_in_strict_order<Real>;
  SolveStats stats = run(instance, times, options, tallies, progress);
  stats.threads = working_threads(options.scheduling);
  stats.grain = tiled ? Grain::tile : Grain::node;
  stats.schedule = options.schedule;
  if (options.count_work)
    stats.updates = count_updates<Real>(instance, times, tallies, options.scheduling);
  return stats;
}

template SolveStats march(const Instance<float>&, std::span<float>, const SolveOptions&, Progress&);
template SolveStats march(const Instance<double>&, std::span<double>, const SolveOptions&,
                          Progress&);

}  // namespace amarch::solver
