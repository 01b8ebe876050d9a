// Runs shortest paths on the schedulers, and checks each against Dijkstra.
#include <oneapi/tbb/global_control.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <fstream>
#include <string>
#include <vector>

#include "graphs/arguments.hpp"
#include "graphs/line_cost.hpp"
#include "graphs/trial.hpp"

namespace {

using namespace amarch::graphs;

void print_row(const std::string& name, const Trial& trial, bool right, bool json) {
  const amarch::RunReport& report = trial.report;
  const amarch::MeanAndMax rank = report.rank_error.value_or(amarch::MeanAndMax());
  if (json) {
    std::printf(R"({"scheduler": "%s", "seconds": %.9g, "work": %.6g, "right": %s, "pops": %s, )"
                R"("stale_pops": %s, "bin_width": %.6g)",
                name.c_str(), trial.seconds, trial.work, right ? "true" : "false",
                std::to_string(report.total.pops).c_str(),
                std::to_string(report.total.stale_pops).c_str(), report.bin_width);
    if (report.rank_error) std::printf(R"(, "rank_error": %.6g)", rank.mean);
    std::puts("}");
    return;
  }
  std::printf("%-12s %10.6f s %6.2f times the least work  ", name.c_str(), trial.seconds,
              trial.work);
  if (report.rank_error) std::printf("mean rank error %-9.3g", rank.mean);
  std::puts(right ? "equal to Dijkstra" : "WRONG");
}

void warn_of_ignored_policies(const Arguments& arguments) {
  amarch::SchedulerOptions options = arguments.options;
  for (const std::string& name : arguments.schedulers) {
    if (name == baseline_name) continue;
    options.scheduler = name;
    for (const std::string& policy : amarch::ignored_policies(options))
      std::fprintf(stderr, "Warning: the scheduler %s ignores %s.\n", name.c_str(), policy.c_str());
  }
}

bool compare_schedulers(const Arguments& arguments) {
  warn_of_ignored_policies(arguments);
  const Graph graph = load_graph(arguments.graph);
  if (arguments.source < 1 || arguments.source > graph.size())
    throw std::invalid_argument("--source must be from 1 to " + std::to_string(graph.size()));
  Trials trials(graph, arguments.source - 1);
  Distance sum = 0;
  for (const Distance distance : trials.expected()) sum += distance == unreached ? 0 : distance;
  if (!arguments.json)
    std::printf("%zu vertices, %zu arcs, sum of distances %s\n", graph.size(), graph.arc_count(),
                std::to_string(sum).c_str());

  amarch::SchedulerOptions options = arguments.options;
  std::vector<std::vector<Trial>> runs(arguments.schedulers.size());
  for (unsigned repeat = 0; repeat < arguments.repeats; ++repeat) {
    for (std::size_t row = 0; row < runs.size(); ++row) {
      options.scheduler = arguments.schedulers[row];
      runs[row].push_back(options.scheduler == baseline_name ? trials.baseline(options)
                                                             : trials.scheduled(options));
    }
  }

  bool all_right = true;
  for (std::size_t row = 0; row < runs.size(); ++row) {
    std::ranges::sort(runs[row], {}, &Trial::seconds);
    const Trial& median = runs[row][arguments.repeats / 2];
    const bool right = std::ranges::all_of(runs[row], &Trial::right);
    print_row(arguments.schedulers[row], median, right, arguments.json);
    all_right = all_right && right;
  }
  return all_right;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::optional<Arguments> arguments = parse_arguments(argc, argv);
  if (!arguments) return 0;
  if (arguments->line_cost) {
    if (amarch::default_threads() < 2) throw std::invalid_argument("--line-cost needs two CPUs");
    std::printf("%.0f\n", measure_line_cost());
    return 0;
  }
  if (!arguments->write.empty()) {
    const Graph graph = load_graph(arguments->graph);
    std::ofstream file(arguments->write);
    write_dimacs(graph, file);
    return 0;
  }
  constexpr unsigned most_threads = 4096;
  if (arguments->options.threads > most_threads)
    throw std::invalid_argument("--threads must be at most " + std::to_string(most_threads));
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism,
                                  arguments->options.threads);
  return compare_schedulers(*arguments) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "shortest_paths: %s\n", error.what());
  return 2;
}
