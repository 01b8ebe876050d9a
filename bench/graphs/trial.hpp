// Timed and checked searches of one graph.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <variant>
#include <vector>

#include "graphs/delta_stepping.hpp"
#include "graphs/shortest_paths.hpp"

namespace amarch::graphs {

struct Trial {
  /// Virtual ones, in a simulation.
  double seconds;
  /// The arcs tried, over those that a perfect order would try.
  double work;
  bool right;
  RunReport report;
};

class Trials {
 public:
  Trials(const Graph& graph, Vertex source)
      : expected_(dijkstra(graph, source)), search_(narrowest_search(graph, source)) {}

  [[nodiscard]] const std::vector<Distance>& expected() const { return expected_; }

  Trial scheduled(const SchedulerOptions& options) {
    const auto run = [&](auto& search) {
      const auto start = std::chrono::steady_clock::now();
      const RunReport report = shortest_paths(search, options);
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      return Trial{options.simulate ? report.simulated_seconds : taken.count(), search.work(),
                   search.found(expected_), report};
    };
    return std::visit(run, search_);
  }

  /// Reads only `threads` and `bin_width`.
  Trial baseline(const SchedulerOptions& options) {
    const auto run = [&](auto& search) {
      const double seconds = DeltaStepping(search, options.threads, options.bin_width).run();
      RunReport report;
      report.bin_width = options.bin_width;
      return Trial{seconds, search.work(), search.found(expected_), report};
    };
    return std::visit(run, search_);
  }

 private:
  using AnySearch = std::variant<Search<std::uint32_t>, Search<std::uint64_t>>;

  [[nodiscard]] AnySearch narrowest_search(const Graph& graph, Vertex source) const {
    const auto fits = [](Distance distance) {
      return distance == unreached || distance < std::numeric_limits<std::uint32_t>::max();
    };
    if (std::ranges::all_of(expected_, fits)) return Search<std::uint32_t>(graph, source);
    return Search<std::uint64_t>(graph, source);
  }

  std::vector<Distance> expected_;
  AnySearch search_;
};

}  // namespace amarch::graphs
