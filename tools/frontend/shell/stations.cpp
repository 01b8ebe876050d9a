#include "frontend/shell/stations.hpp"

#include <amarch/arrivals.hpp>

#include <fmt/format.h>

#include <span>

#include "frontend/shell/round_earth.hpp"
#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

std::string extent_text(const Problem& problem) {
  std::vector<double> first = problem.origin;
  first.resize(problem.shape.size());
  std::vector<double> last = first;
  for (std::size_t axis = 0; axis < last.size(); ++axis)
    last[axis] += static_cast<double>(problem.shape[axis] - 1) * problem.spacing[axis];
  return fmt::format("{} to {}", fmt::join(first, ","), fmt::join(last, ","));
}

}  // namespace

Stations read_stations(const Files& files, const std::filesystem::path& path, Role role,
                       const Problem& problem, StationRules options) {
  if (path.empty()) return {};
  options.role = role;
  if (options.flatten) {
    options.distance_in_degrees = true;
    if (options.transform.empty()) options.transform = "TRANSFORM  GLOBAL";
  }
  Stations stations = {formats::read_stations(path, options), {}};
  for (const std::filesystem::path& included : stations.included) files.add_input(included);
  if (options.flatten) stations.unflattened = stations.positions;
  for (std::size_t row = 0; row < stations.unflattened.size(); ++row)
    stations.positions[row] = flattened_within(
        problem, stations.unflattened[row],
        fmt::format("{}: line {}: {}", path.string(), stations.lines[row], stations.names[row]));
  for (std::size_t row = 0; row < stations.names.size(); ++row) {
    if (contains(problem, stations.positions[row])) continue;
    // How the table was read is the likeliest cause.
    std::string hints;
    for (const std::string& warning : stations.warnings) hints += ". " + warning;
    throw formats::FileError(
        path, fmt::format("line {}: {} {} at {} is outside the grid, which runs from {}{}",
                          stations.lines[row], role == Role::source ? "source" : "receiver",
                          stations.names[row],
                          fmt::join(std::span(stations.positions[row]).first(options.axes), ","),
                          extent_text(problem), hints));
  }
  for (const std::string& warning : stations.warnings) warn(warning);
  return stations;
}

}  // namespace amarch::frontend
