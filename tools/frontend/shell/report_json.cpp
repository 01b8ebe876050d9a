// The only file that includes nlohmann-json, which is slow to compile. docs/cli.md lists the keys.
#include <amarch/formats/array.hpp>

#include <nlohmann/json.hpp>

#include "frontend/shell/checksum.hpp"
#include "frontend/shell/names.hpp"
#include "frontend/shell/report.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

using Json = nlohmann::ordered_json;

/// A setting, or "auto" where the choice was left to the library.
template <class Setting>
Json or_auto(const Setting& setting) {
  return setting == Setting() ? Json("auto") : Json(setting);
}

Json json_of(const StealCounts& steals) {
  return {{"cache", steals.cache}, {"node", steals.node}, {"remote", steals.remote}};
}

Json json_of(const Counters& counters) {
  return {{"pushes", counters.pushes},
          {"pops", counters.pops},
          {"chunks", counters.chunks},
          {"chunk_fill", counters.chunk_fill},
          {"bins", counters.bins},
          {"steal_attempts", json_of(counters.steal_attempts)},
          {"steal_hits", json_of(counters.steal_hits)},
          {"idle_seconds", counters.idle_seconds}};
}

Json json_of(const RunReport& run, bool simulated) {
  Json json = {
      {"workers_ran", run.workers_ran}, {"pinned", run.pinned}, {"bin_width", run.bin_width}};
  if (simulated) json["simulated_seconds"] = run.simulated_seconds;
  json["total"] = json_of(run.total);
  json["workers"] = Json::array();
  for (const Counters& worker : run.workers) json["workers"].push_back(json_of(worker));
  return json;
}

Json json_of(const Verdict& verdict) {
  return {{"residual", verdict.residual},
          {"residual_node", verdict.residual == 0 ? Json() : Json(verdict.node)}};
}

Json options_in_force(const SolveReport& report) {
  const SolveOptions& options = report.command.options;
  const SchedulerOptions& scheduling = options.scheduling;
  return {{"precision", name_of(report.command.precision)},
          {"factored", options.factored},
          {"order", options.order},
          {"upsample", report.command.problem.upsample},
          {"max_time", report.problem.max_time},
          {"snap", report.problem.snap},
          {"schedule", name_of(options.schedule)},
          {"grain", name_of(report.stats.grain)},
          {"operator", name_of(options.update_operator)},
          {"tracking", name_of(options.tracking)},
          {"fim_epsilon", options.fim_epsilon},
          {"tile", or_auto(options.tile)},
          {"scheduler", scheduling.scheduler},
          {"bin_width", or_auto(scheduling.bin_width)},
          {"chunk_size", or_auto(scheduling.chunk_size)},
          {"bin_order", name_of(scheduling.bin_order)},
          {"steal", name_of(scheduling.steal)},
          {"steal_amount", scheduling.steal_amount},
          {"drift", scheduling.drift ? Json(*scheduling.drift) : Json()},
          {"pin", scheduling.pin},
          {"topology", scheduling.topology.empty() ? Json() : Json(scheduling.topology)},
          {"simulate", scheduling.simulate}};
}

std::string dump(Json json) {
  if (!all_warnings().empty()) json["warnings"] = all_warnings();
  // The name of a topology file need not be UTF-8.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace

std::string as_json(const SolveReport& report) {
  const SolveStats& stats = report.stats;
  Json json = {{"solve_seconds", report.seconds},
               {"threads", stats.threads},
               {"simd", stats.simd},
               {"checksum", report.checksum},
               {"shape", report.problem.shape},
               {"spacing", report.problem.spacing},
               {"options", options_in_force(report)},
               {"warnings", Json::array()}};
  if (!report.axes.empty()) json["axes"] = report.axes;
  if (report.survey) {
    json["sources"] = report.survey->sources;
    json["concurrent_solves"] = report.survey->concurrent_solves;
  }
  if (report.ranks > 0) json["mpi"] = {{"ranks", report.ranks}};
  if (report.ranks > 0 && report.survey) json["mpi"]["resumed"] = report.survey->resumed;
  if (const auto& counts = report.subdomains)
    json["mpi"].update({{"blocks", counts->subdomains},
                        {"messages", counts->messages},
                        {"bytes", counts->bytes},
                        {"tiles_reached", counts->tiles_reached},
                        {"tile_visits", counts->tile_visits}});
  if (report.reception.receivers > 0) {
    json["receivers"] = report.reception.receivers;
    json["unreachable"] = report.reception.unreachable;
    if (!report.survey)
      json["receiver_times"] =
          std::vector(report.receiver_times.begin(), report.receiver_times.end());
  }
  if (const Snapping& snapping = report.snapping; report.problem.snap > 0)
    json["snapped"] = {{"sources", snapping.sources},
                       {"receivers", snapping.receivers},
                       {"farthest", snapping.farthest}};
  if (report.verdict) json.update(json_of(*report.verdict));
  if (stats.updates)
    json["updates"] = {{"good", stats.updates->good},
                       {"empty", stats.updates->empty},
                       {"bad", stats.updates->bad}};
  if (stats.scheduling)
    json["scheduling"] = json_of(*stats.scheduling, report.command.options.scheduling.simulate);
  return dump(std::move(json));
}

std::string as_json(const ModelInfo& info) {
  const auto or_null = [](const auto& list) { return list.empty() ? Json() : Json(list); };
  const formats::StoredArray& stored = info.stored;
  Json json = {{"format", stored.format},
               {"shape", stored.array.shape},
               {"type", stored.type},
               {"spacing", or_null(stored.geometry.spacing)},
               {"origin", or_null(stored.geometry.origin)},
               {"min", info.min},
               {"max", info.max},
               {"zero", info.zero},
               {"negative", info.negative},
               {"nan", info.nan},
               {"infinite", info.infinite},
               {"first_bad_node", or_null(info.first_bad_node)}};
  if (!stored.geometry.axes.empty()) json["axes"] = stored.geometry.axes;
  if (info.missing) json["nodata"] = *info.missing;
  json["checksum"] = checksum(formats::bytes_of(stored.array.values()));
  return dump(std::move(json));
}

std::string as_json(const Verdict& verdict) {
  return dump(json_of(verdict));
}

std::string as_json(const Comparison& comparison) {
  return dump({{"match", comparison.match},
               {"nodes", comparison.nodes},
               {"differing", comparison.differing},
               {"differing_not_finite", comparison.differing_not_finite},
               {"max_absolute", comparison.max_absolute},
               {"max_relative", comparison.max_relative},
               {"rms", comparison.rms},
               {"worst_node", comparison.differing == 0 ? Json() : Json(comparison.worst_node)}});
}

}  // namespace amarch::cli
