#include "frontend/shell/snapping.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/file_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "frontend/shell/warnings.hpp"

namespace amarch::cli {
namespace {

std::string snap_advice(double snap) {
  return snap > 0 ? fmt::format("no open node is within --snap {}", snap)
                  : "--snap D serves such a point from open nodes within distance D";
}

std::vector<Position> source_positions(const Problem& problem) {
  std::vector<Position> positions;
  positions.reserve(problem.sources.size() + problem.source_nodes.size());
  for (const Source& source : problem.sources) positions.push_back(source.at);
  for (const NodeTime& source : problem.source_nodes) {
    Position& at = positions.emplace_back();
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      at[axis] = (problem.origin.empty() ? 0 : problem.origin[axis]) +
                 static_cast<double>(source.node[axis]) * problem.spacing[axis];
  }
  return positions;
}

/// Without `receiver_times`, no receiver on an obstacle has a time.
Snapping tally_snapping(double snap, std::span<const double> of_sources, const Stations& receivers,
                        std::span<const double> of_receivers,
                        std::span<const double> receiver_times) {
  std::vector<std::size_t> blocked;
  for (std::size_t row = 0; row < of_receivers.size(); ++row)
    if (std::isinf(of_receivers[row]) &&
        (receiver_times.empty() || std::isinf(receiver_times[row])))
      blocked.push_back(row);
  if (!blocked.empty())
    warn(fmt::format(
        "no time for {} of {} receivers, whose nearest nodes are obstacles; the first is "
        "{}, on line {}; {}",
        blocked.size(), of_receivers.size(), receivers.names[blocked[0]],
        receivers.lines[blocked[0]], snap_advice(snap)));

  Snapping snapping;
  const auto count = [&](std::span<const double> distances, std::size_t& snapped) {
    for (const double distance : distances) {
      if (distance == 0 || std::isinf(distance)) continue;
      ++snapped;
      snapping.farthest = std::max(snapping.farthest, distance);
    }
  };
  count(of_sources, snapping.sources);
  count(of_receivers, snapping.receivers);
  return snapping;
}

}  // namespace

Snapping review_snapping(
    const Problem& problem, const Stations& receivers, std::span<const double> receiver_times,
    const std::function<std::vector<double>(std::span<const Position>)>& measure) {
  const std::vector<double> of_sources = measure(source_positions(problem));
  return tally_snapping(problem.snap, of_sources, receivers, measure(receivers.positions),
                        receiver_times);
}

Snapping review_snapping(const SolveCommand& command, const Problem& model, const Stations& sources,
                         const Stations& receivers) {
  const std::vector<double> of_sources = snap_distances(model, sources.positions);
  for (std::size_t row = 0; row < of_sources.size(); ++row)
    if (std::isinf(of_sources[row]))
      throw formats::FileError(
          command.sources,
          fmt::format("line {}: source {} is blocked: its nearest node is an obstacle; {}",
                      sources.lines[row], sources.names[row], snap_advice(model.snap)));
  return tally_snapping(model.snap, of_sources, receivers,
                        snap_distances(model, receivers.positions), {});
}

}  // namespace amarch::cli
