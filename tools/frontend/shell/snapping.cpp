#include "frontend/shell/snapping.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/file_error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "frontend/model.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

std::string snap_advice(double snap) {
  return snap > 0 ? fmt::format("no open node is within --snap {}", snap)
                  : "--snap D serves such a point from open nodes within distance D";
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
  return snapping_of(of_sources, of_receivers);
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

}  // namespace amarch::frontend
