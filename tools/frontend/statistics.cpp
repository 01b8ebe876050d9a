#include "frontend/statistics.hpp"

#include <amarch/internal/names.hpp>

#include <algorithm>
#include <cmath>

namespace amarch::frontend {
namespace {

Tree steals_tree(const StealCounts& steals) {
  return {{"cache", steals.cache}, {"node", steals.node}, {"remote", steals.remote}};
}

Tree counters_tree(const Counters& counters) {
  return {{"pushes", counters.pushes},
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
  Tree tree = {
      {"workers_ran", run.workers_ran}, {"pinned", run.pinned}, {"bin_width", run.bin_width}};
  tree["chunk_size"] = run.chunk_size;
  tree["parameters"] = run.parameters;
  for (const auto& [key, found] : {std::pair("rank_error", run.rank_error), {"delay", run.delay}})
    if (found) tree[key] = {{"mean", found->mean}, {"max", found->max}};
  for (const WidthChange& change : run.width_history)
    tree["width_history"] += Tree{{"seconds", change.seconds}, {"width", change.width}};
  if (simulated) tree["simulated_seconds"] = run.simulated_seconds;
  tree["total"] = counters_tree(run.total);
  tree["workers"] = Tree::array();
  for (const Counters& worker : run.workers) tree["workers"] += counters_tree(worker);
  return tree;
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
  Tree tree = {{"solve_seconds", seconds}, {"threads", stats.threads}};
  tree["schedule"] = name_of(stats.schedule);
  tree["simd"] = stats.simd;
  if (!stats.tile.empty()) tree.update(Tree{{"tile", stats.tile}, {"lane_fill", stats.lane_fill}});
  if (stats.max_time) tree["max_time"] = *stats.max_time;
  if (const auto& updates = stats.updates)
    tree["updates"] = {{"good", updates->good}, {"empty", updates->empty}, {"bad", updates->bad}};
  if (stats.scheduling) tree["scheduling"] = run_tree(*stats.scheduling, simulated);
  return tree;
}

Tree tree_of(const Verdict& verdict) {
  return {{"residual", verdict.residual},
          {"residual_node", verdict.residual == 0 ? Tree() : Tree(verdict.node)}};
}

Tree tree_of(const Snapping& snapping) {
  const Tree counts = {{"sources", snapping.sources},
                       {"receivers", snapping.receivers},
                       {"farthest", snapping.farthest}};
  return {{"snapped", counts}};
}

Tree tree_of(const SurveyStats& stats, double seconds) {
  return {{"solve_seconds", seconds},
          {"threads", stats.threads},
          {"concurrent_solves", stats.concurrent_solves}};
}

}  // namespace amarch::frontend
