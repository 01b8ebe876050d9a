// The only file that includes nlohmann-json, which is slow to compile. docs/reference/cli.md lists
// the keys.
#include <nlohmann/json.hpp>

#include <type_traits>

#include "frontend/shell/report.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const Tree& tree) {
  const auto convert = []<class Value>(const Value& value) {
    Json json;
    if constexpr (std::is_same_v<Value, Tree::Object>) {
      for (const auto& [key, member] : value) json[key] = json_of(member);
    } else if constexpr (std::is_same_v<Value, Tree::List>) {
      json = Json::array();
      for (const Tree& item : value) json.push_back(json_of(item));
    } else if constexpr (!std::is_same_v<Value, std::monostate>) {
      json = value;
    }
    return json;
  };
  return std::visit(convert, tree.value);
}

Tree mpi_tree(const SolveReport& report) {
  Tree tree = Tree::Object{{"ranks", report.ranks}};
  if (report.survey) tree.add("resumed", report.survey->resumed);
  if (const auto& counts = report.subdomains)
    tree.add_all(Tree::Object{{"blocks", counts->subdomains},
                              {"messages", counts->messages},
                              {"bytes", counts->bytes},
                              {"tiles_reached", counts->tiles_reached},
                              {"tile_visits", counts->tile_visits}});
  return tree;
}

}  // namespace

std::string as_json(Tree report) {
  if (!all_warnings().empty()) report.add("warnings", all_warnings());
  // The name of a file need not be UTF-8.
  return json_of(report).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string as_json(const SolveReport& report) {
  const Settings& settings = report.command.settings;
  const SolveStats& stats = report.stats;
  Tree tree = Tree::Object{{"checksum", report.checksum},
                           {"shape", report.problem.shape},
                           {"spacing", report.problem.spacing}};
  if (!report.axes.empty()) tree.add("axes", report.axes);
  tree.add("warnings", Tree::List());
  if (report.survey) {
    tree.add("sources", report.survey->sources);
    tree.add_all(
        tree_of(SurveyStats{report.survey->concurrent_solves, stats.threads}, report.seconds));
  }
  if (report.ranks > 0) tree.add("mpi", mpi_tree(report));
  if (report.reception.receivers > 0) {
    tree.add("receivers", report.reception.receivers);
    tree.add("unreachable", report.reception.unreachable);
    if (!report.survey)
      tree.add("receiver_times",
               std::vector(report.receiver_times.begin(), report.receiver_times.end()));
  }
  if (report.problem.snap > 0) tree.add_all(tree_of(report.snapping));
  if (report.verdict) tree.add_all(tree_of(*report.verdict));
  tree.add("options", options_tree(settings, stats.grain));
  tree.add_all(tree_of(stats, report.seconds, settings.options.scheduling.simulate));
  return as_json(std::move(tree));
}

}  // namespace amarch::frontend
