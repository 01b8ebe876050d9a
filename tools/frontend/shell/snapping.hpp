// Tells the user about sources and receivers that lie among obstacles.
#pragma once

#include <amarch/problem.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "frontend/shell/arguments.hpp"
#include "frontend/shell/stations.hpp"
#include "frontend/statistics.hpp"

namespace amarch::frontend {

/// Of a single solve; warns of receivers that obstacles left without a time. `measure` is
/// `snap_distances`, or its like for a grid in subdomains.
Snapping review_snapping(
    const Problem& problem, const Stations& receivers, std::span<const double> receiver_times,
    const std::function<std::vector<double>(std::span<const Position>)>& measure);

/// The same before a survey, which also refuses a blocked source by its name and line.
Snapping review_snapping(const SolveCommand& command, const Problem& model, const Stations& sources,
                         const Stations& receivers);

}  // namespace amarch::frontend
