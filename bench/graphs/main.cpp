// Runs shortest paths on the schedulers, and checks each against Dijkstra.
#include <oneapi/tbb/global_control.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "graphs/arguments.hpp"
#include "graphs/trial.hpp"

namespace {

using namespace amarch::graphs;

bool compare_schedulers(const Arguments& arguments) {
  const Graph graph = load_graph(arguments.graph);
  if (arguments.source < 1 || arguments.source > graph.size())
    throw std::invalid_argument("--source must be from 1 to " + std::to_string(graph.size()));
  Trials trials(graph, arguments.source - 1);
  Distance sum = 0;
  for (const Distance distance : trials.expected()) sum += distance == unreached ? 0 : distance;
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
    std::printf("%-12s %10.6f s %6.2f times the least work  %s\n",
                arguments.schedulers[row].c_str(), median.seconds, median.work,
                right ? "equal to Dijkstra" : "WRONG");
    all_right = all_right && right;
  }
  return all_right;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::optional<Arguments> arguments = parse_arguments(argc, argv);
  if (!arguments) return 0;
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
