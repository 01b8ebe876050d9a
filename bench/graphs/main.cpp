// Runs shortest paths from the first vertex on every scheduler, and checks each against Dijkstra.
#include <chrono>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "graphs/shortest_paths.hpp"

namespace {

using namespace amarch::graphs;

bool compare_schedulers(const Graph& graph) {
  const std::vector<Distance> expected = dijkstra(graph, 0);
  Distance sum = 0;
  for (const Distance distance : expected) sum += distance == unreached ? 0 : distance;
  std::printf("%zu vertices, %zu arcs, sum of distances %s\n", graph.size(), graph.arc_count(),
              std::to_string(sum).c_str());

  bool all_right = true;
  for (const std::string& scheduler : amarch::scheduler_names()) {
    std::vector<Distance> distance;
    const auto start = std::chrono::steady_clock::now();
    const auto report = shortest_paths(graph, 0, distance, {.scheduler = scheduler});
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    std::printf("%-12s %8.4f s %6.2f items per vertex  %s\n", scheduler.c_str(), taken.count(),
                static_cast<double>(report.total.pops) / static_cast<double>(graph.size()),
                distance == expected ? "equal to Dijkstra" : "WRONG");
    all_right = all_right && distance == expected;
  }
  return all_right;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
    std::fputs("usage: shortest_paths [GRAPH.gr]   (default: a generated road network)\n", stderr);
    return 2;
  }
  try {
    return compare_schedulers(argc == 2 ? read_dimacs_file(argv[1]) : road_like(1000, 1)) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "shortest_paths: %s\n", error.what());
    return 2;
  }
}
