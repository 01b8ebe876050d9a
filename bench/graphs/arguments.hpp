#pragma once

#include <amarch/scheduler_options.hpp>

#include <optional>
#include <string>
#include <vector>

#include "graphs/graph.hpp"

namespace amarch::graphs {

inline constexpr const char* baseline_name = "baseline";

struct Arguments {
  /// A file, or a generator and its size.
  std::string graph = "road:1000";
  /// Counted from 1, as in a DIMACS file.
  Vertex source = 1;
  unsigned repeats = 1;
  /// Names of schedulers, and perhaps `baseline_name`.
  std::vector<std::string> schedulers = {};
  SchedulerOptions options = {};
  std::string write = {};
  bool json = false;
  bool line_cost = false;
};

/// Nothing once it has printed the help. Throws `std::invalid_argument`.
std::optional<Arguments> parse_arguments(int argc, char** argv);

Graph load_graph(const std::string& name);

}  // namespace amarch::graphs
