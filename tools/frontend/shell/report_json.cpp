// docs/reference/cli.md lists the keys.
#include <amarch/internal/method.hpp>

#include "frontend/shell/report.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

Tree mpi_tree(const SolveReport& report) {
  Tree tree = {{"ranks", report.ranks}};
  if (report.survey) tree["resumed"] = report.survey->resumed;
  if (const auto& counts = report.subdomains)
    tree.update(Tree{{"blocks", counts->subdomains},
                     {"messages", counts->messages},
                     {"bytes", counts->bytes},
                     {"tiles_reached", counts->tiles_reached},
                     {"tile_visits", counts->tile_visits}});
  return tree;
}

}  // namespace

std::string as_json(Tree report) {
  if (!all_warnings().empty()) report["warnings"] = all_warnings();
  // The name of a file need not be UTF-8.
  return report.dump(2, ' ', false, Tree::error_handler_t::replace) + '\n';
}

std::string as_json(const SolveReport& report) {
  const Settings& settings = report.command.settings;
  const SolveStats& stats = report.stats;
  Tree tree = {{"checksum", report.checksum},
               {"shape", report.problem.shape},
               {"spacing", report.problem.spacing}};
  if (!report.problem.coordinates.empty()) tree["coordinates"] = report.problem.coordinates;
  if (report.problem.radius > 0) tree["radius"] = report.problem.radius;
  if (!report.axes.empty()) tree["axes"] = report.axes;
  tree["warnings"] = Tree::array();
  if (report.survey) {
    tree["sources"] = report.survey->sources;
    tree.update(
        tree_of(SurveyStats{report.survey->concurrent_solves, stats.threads}, report.seconds));
  }
  if (report.ranks > 0) tree["mpi"] = mpi_tree(report);
  if (report.reception.receivers > 0) {
    tree["receivers"] = report.reception.receivers;
    tree["unreachable"] = report.reception.unreachable;
    if (!report.survey)
      tree["receiver_times"] =
          std::vector(report.receiver_times.begin(), report.receiver_times.end());
  }
  if (report.problem.snap > 0) tree.update(tree_of(report.snapping));
  if (report.verdict) tree.update(tree_of(*report.verdict));
  tree["options"] = options_tree(settings, stats.grain, is_warped(report.problem));
  tree.update(tree_of(stats, report.seconds, settings.options.scheduling.simulate));
  return as_json(std::move(tree));
}

}  // namespace amarch::frontend
