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
  double seconds;
  /// The arcs tried, over those that a perfect order would try.
  double work;
  bool right;
  double bin_width;
};

class Trials {
 public:
  Trials(const Graph& graph, Vertex source)
      : expected_(dijkstra(graph, source)), search_(narrowest_search(graph, source)) {}

  [[nodiscard]] const std::vector<Distance>& expected() const { return expected_; }

  Trial scheduled(const SchedulerOptions& options) {
    const auto run = [&](auto& search) {
      const auto start = std::chrono::steady_clock::now();
      const double width = shortest_paths(search, options).bin_width;
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      return Trial{taken.count(), search.work(), search.found(expected_), width};
    };
    return std::visit(run, search_);
  }

  /// Reads only `threads` and `bin_width`.
  Trial baseline(const SchedulerOptions& options) {
    const auto run = [&](auto& search) {
      const double seconds = DeltaStepping(search, options.threads, options.bin_width).run();
      return Trial{seconds, search.work(), search.found(expected_), options.bin_width};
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
