#include <amarch/solve.hpp>

#include <algorithm>
#include <functional>
#include <variant>
#include <vector>

#include "float_bits.hpp"
#include "float_mode.hpp"
#include "options.hpp"
#include "solve_nodes.hpp"
#include "tiles/solve_tiles.hpp"

namespace amarch::solver {
namespace {

void check_apart(const Values& speeds, std::span<const std::byte> times) {
  const auto speed = std::visit([](auto values) { return std::as_bytes(values); }, speeds);
  const std::less<> before;
  if (before(speed.data(), times.data() + times.size()) &&
      before(times.data(), speed.data() + speed.size())) {
    throw InputError(InputError::Cause::option, "the times would overwrite the speeds");
  }
}

/// A node's last write is its one good update, so the three kinds follow from two counts.
template <class Real>
UpdateCounts classify(const Instance<Real>& instance, std::span<const Real> times,
                      std::span<const Tally> tallies) {
  UpdateCounts counts;
  counts.good = static_cast<std::uint64_t>(
      std::count_if(times.begin(), times.end(), [](Real time) { return time < infinity<Real>; }));
  for (const Seed<Real>& seed : instance.seeds) {
    if (times[static_cast<std::size_t>(seed.index)] == seed.time) --counts.good;
  }
  for (const Tally& tally : tallies) {
    counts.empty += tally.evaluated - tally.written;
    counts.bad += tally.written;
  }
  counts.bad -= counts.good;
  return counts;
}

template <class Real>
SolveStats solve_in(const Problem& problem, std::span<Real> times, const SolveOptions& given) {
  const DefaultFloatMode float_mode;
  const Instance<Real> instance(problem, times.size());
  check_apart(problem.speed, std::as_bytes(times));
  const SolveOptions options = resolved(given, instance.grid);
  const bool tiled = options.grain == Grain::tile;
  Progress progress(options.progress, instance.grid.size());
  const bool tallied = options.count_work || (progress.wanted() && !tiled);
  std::vector<Tally> tallies(tallied ? options.scheduling.threads : 0);

  SolveStats stats = tiled ? solve_tiles(instance, times, options, tallies, progress)
                           : solve_nodes(instance, times, options, tallies, progress);
  stats.threads = options.scheduling.threads;
  stats.grain = tiled ? Grain::tile : Grain::node;
  if (options.count_work) stats.updates = classify<Real>(instance, times, tallies);
  progress.finish();
  return stats;
}

}  // namespace
}  // namespace amarch::solver

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<double> times,
                                      const SolveOptions& options) {
  return solver::solve_in(problem, times, options);
}

amarch::SolveStats amarch::solve_into(const Problem& problem, std::span<float> times,
                                      const SolveOptions& options) {
  return solver::solve_in(problem, times, options);
}
