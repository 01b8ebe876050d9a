#include "frontend/statistics.hpp"

#include <amarch/internal/names.hpp>

#include <algorithm>
#include <cmath>
#include <string>

namespace amarch::frontend {
namespace {

using Object = Tree::Object;

Tree steals_tree(const StealCounts& steals) {
  return Object{{"cache", steals.cache}, {"node", steals.node}, {"remote", steals.remote}};
}

Tree counters_tree(const Counters& counters) {
  return Object{{"pushes", counters.pushes},
                {"pops", counters.pops},
                {"stale_pops", counters.stale_pops},
                {"chunks", counters.chunks},
                {"chunk_fill", counters.chunk_fill},
                {"bins", counters.bins},
                {"steal_attempts", steals_tree(counters.steal_attempts)},
                {"steal_hits", steals_tree(counters.steal_hits)},
                {"idle_seconds", counters.idle_seconds}};
}

Tree run_tree(const RunReport& run, bool simulated) {
  Tree tree = Object{
      {"workers_ran", run.workers_ran}, {"pinned", run.pinned}, {"bin_width", run.bin_width}};
  tree.add("chunk_size", run.chunk_size);
  tree.add("parameters", Object(run.parameters.begin(), run.parameters.end()));
  for (const auto& [key, found] : {std::pair("rank_error", run.rank_error), {"delay", run.delay}})
    if (found) tree.add(key, Object{{"mean", found->mean}, {"max", found->max}});
  Tree::List widths;
  for (const WidthChange& change : run.width_history)
    widths.emplace_back(Object{{"seconds", change.seconds}, {"width", change.width}});
  if (!widths.empty()) tree.add("width_history", widths);
  if (simulated) tree.add("simulated_seconds", run.simulated_seconds);
  tree.add("total", counters_tree(run.total));
  Tree::List workers(run.workers.size());
  std::ranges::transform(run.workers, workers.begin(), counters_tree);
  tree.add("workers", workers);
  return tree;
}

Tree time_and_threads(double seconds, unsigned threads) {
  return Object{{"solve_seconds", seconds}, {"threads", threads}};
}

}  // namespace

Verdict verdict_of(const Residual& found, std::size_t axes, const SolveOptions& options) {
  const auto node = std::span(found.node).first(axes);
  return {.residual = found.relative,
          .node = {node.begin(), node.end()},
          .exact = options.update_operator == Operator::exact};
}

Snapping snapping_of(std::span<const double> of_sources, std::span<const double> of_receivers) {
  Snapping snapping;
  const auto count = [&](std::span<const double> distances, std::size_t& snapped) {
    for (const double distance : distances) {
      if (distance == 0 || std::isinf(distance)) continue;
      ++snapped;
      snapping.farthest = std::max(snapping.farthest, distance);
    }
  };
  count(of_sources, snapping.sources);
  count(of_receivers, snapping.receivers);
  return snapping;
}

Tree tree_of(const SolveStats& stats, double seconds, bool simulated) {
  Tree tree = time_and_threads(seconds, stats.threads);
  tree.add("schedule", std::string(name_of(stats.schedule)));
  tree.add("simd", stats.simd);
  if (!stats.tile.empty())
    tree.add_all(Object{{"tile", stats.tile}, {"lane_fill", stats.lane_fill}});
  if (const auto& updates = stats.updates)
    tree.add("updates",
             Object{{"good", updates->good}, {"empty", updates->empty}, {"bad", updates->bad}});
  if (stats.scheduling) tree.add("scheduling", run_tree(*stats.scheduling, simulated));
  return tree;
}

Tree tree_of(const Verdict& verdict) {
  return Object{{"residual", verdict.residual},
                {"residual_node", verdict.residual == 0 ? Tree() : Tree(verdict.node)}};
}

Tree tree_of(const Snapping& snapping) {
  const Object counts = {{"sources", snapping.sources},
                         {"receivers", snapping.receivers},
                         {"farthest", snapping.farthest}};
  return Object{{"snapped", counts}};
}

Tree tree_of(const SurveyStats& stats, double seconds) {
  Tree tree = time_and_threads(seconds, stats.threads);
  tree.add("concurrent_solves", stats.concurrent_solves);
  return tree;
}

}  // namespace amarch::frontend
