// Tells the user about sources and receivers that lie among obstacles.
#pragma once

#include <amarch/problem.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "frontend/shell/commands.hpp"
#include "frontend/shell/stations.hpp"

namespace amarch::cli {

/// The points that --snap served, and the farthest that it reached.
struct Snapping {
  std::size_t sources = 0;
  std::size_t receivers = 0;
  double farthest = 0;
};

/// Of a single solve; warns of receivers that obstacles left without a time. `measure` is
/// `snap_distances`, or its like for a grid in blocks.
Snapping review_snapping(
    const Problem& problem, const Stations& receivers, std::span<const double> receiver_times,
    const std::function<std::vector<double>(std::span<const Position>)>& measure);

/// The same before a survey, which also refuses a blocked source by its name and line.
Snapping review_snapping(const SolveCommand& command, const Problem& model, const Stations& sources,
                         const Stations& receivers);

}  // namespace amarch::cli
