#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "frontend/shell/report.hpp"

namespace amarch::frontend {
namespace {

std::string method_line(const SolveReport& report) {
  const SolveOptions& options = report.command.settings.options;
  const SolveStats& stats = report.stats;
  const std::string grain = stats.grain == Grain::tile ? stats.simd + " tiles" : "nodes";
  const std::string method =
      fmt::format("{} on {}, {}, {}{}{}", name_of(stats.schedule), grain,
                  name_of(options.update_operator), name_of(report.command.settings.precision),
                  options.factored ? ", factored" : "", options.order == 2 ? ", order 2" : "");
  const std::string solved = fmt::format(
      "Solved {} nodes{} in {:.3g} s", fmt::join(report.problem.shape, " x "),
      report.survey ? " for " + counted(report.survey->sources, "source") : "", report.seconds);
  if (options.scheduling.simulate && stats.scheduling)
    return fmt::format("{} ({}).\nThis was a simulation: {} took {:.3g} s of virtual time.\n",
                       solved, method, counted(stats.threads, "worker"),
                       stats.scheduling->simulated_seconds);
  return fmt::format("{} with {}{} ({}).\n", solved, counted(stats.threads, "thread"),
                     report.ranks > 0 ? " on " + counted(report.ranks, "rank") : "", method);
}

std::string arrivals_line(const Arrivals& arrivals) {
  const auto [latest, unreached] = arrivals;
  if (unreached == 0) return fmt::format("The latest arrival is at {:.6g}.\n", latest);
  return fmt::format("The latest arrival is at {:.6g}; {} blocked or not reached.\n", latest,
                     counted(unreached, "node"));
}

}  // namespace

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string as_text(const SolveReport& report) {
  std::string text = method_line(report) + (report.survey ? "" : arrivals_line(report.arrivals));
  if (const auto& limit = report.stats.max_time; limit && std::isfinite(*limit))
    text += fmt::format("The front stopped at time {}.\n", *limit);
  if (report.survey && report.survey->resumed > 0)
    text += fmt::format("An earlier run had done {}.\n", counted(report.survey->resumed, "source"));
  if (report.subdomains)
    text += fmt::format("The {} blocks exchanged {}.\n",
                        fmt::join(report.subdomains->subdomains, " x "),
                        counted(report.subdomains->messages, "message"));
  if (const Snapping& snapping = report.snapping; report.problem.snap > 0)
    text +=
        fmt::format("Snapped {} and {}, by at most {:.3g}.\n", counted(snapping.sources, "source"),
                    counted(snapping.receivers, "receiver"), snapping.farthest);
  if (const Reception& reception = report.reception; reception.unreachable > 0)
    text +=
        fmt::format("Unreachable: {} inf, with no ray; the first is receiver {}.\n",
                    reception.unreachable == 1 ? "1 time is"
                                               : fmt::format("{} times are", reception.unreachable),
                    reception.first_unreachable);
  if (const auto& updates = report.stats.updates)
    text += fmt::format("Updates: {} good, {} empty, {} bad.\n", updates->good, updates->empty,
                        updates->bad);
  if (const auto& run = report.stats.scheduling; run && run->rank_error && run->delay)
    text += fmt::format("Rank error: {:.3g} on average, and at most {}. Delay: at most {}.\n",
                        run->rank_error->mean, run->rank_error->max, run->delay->max);
  if (report.verdict) text += as_text(*report.verdict);
  const SolveCommand& command = report.command;
  for (const auto& [label, path] :
       {std::pair("Times:", &command.output), std::pair("Table:", &command.receiver_times),
        std::pair("Rays:", &command.rays), std::pair("Picture:", &command.plot)})
    if (!path->empty()) text += fmt::format("{:<8} {}\n", label, path->string());
  return text;
}

std::string as_text(const Verdict& verdict) {
  if (verdict.residual == 0) return "Verified: the residual is 0.\n";
  return fmt::format("{}: the relative residual is {:.3g}, at node {}.\n",
                     verdict.failed() ? "Verification failed" : "The method is inexact",
                     verdict.residual, fmt::join(verdict.node, ","));
}

}  // namespace amarch::frontend
