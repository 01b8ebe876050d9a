#include "frontend/shell/stations.hpp"

#include <amarch/arrivals.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "frontend/shell/warnings.hpp"

namespace amarch::frontend {
namespace {

/// Of a name that comes twice, the last stands, since Grid2Time overwrites the first's grid.
void keep_those_with_a_grid(const Problem& problem, formats::Stations& stations) {
  std::set<std::string> seen;
  std::vector<std::string> outside;
  std::vector<std::string> repeated;
  for (std::size_t row = stations.names.size(); row-- > 0;) {
    const bool is_inside = contains(problem, stations.positions[row]);
    if (is_inside && seen.insert(stations.names[row]).second) continue;
    // If it is the only one left, it is refused as usual.
    if (stations.names.size() == 1) return;
    (is_inside ? repeated : outside).push_back(stations.names[row]);
    const auto erase = [row](auto& all) {
      if (!all.empty()) all.erase(all.begin() + static_cast<std::ptrdiff_t>(row));
    };
    erase(stations.names);
    erase(stations.positions);
    erase(stations.start_times);
    erase(stations.lines);
    erase(stations.on_map);
  }
  const std::string file = stations.path.string();
  if (!outside.empty())
    warn(fmt::format("{}: the grid runs from {}, so these stations get no times: {}", file,
                     Frame().extent_text(problem),
                     fmt::join(outside.rbegin(), outside.rend(), ", ")));
  if (!repeated.empty())
    warn(fmt::format("{}: these stations come more than once, and their last lines are used: {}",
                     file, fmt::join(repeated.rbegin(), repeated.rend(), ", ")));
}

}  // namespace

Stations read_stations(const Files& files, const std::filesystem::path& path, Role role,
                       const Problem& problem, StationRules options) {
  if (path.empty()) return {};
  options.role = role;
  const Frame& frame = options.frame;
  options.on_sphere = frame.is_flattened || problem.radius > 0;
  const auto is_vertical = [](SphereAxis axis) {
    return axis == SphereAxis::depth || axis == SphereAxis::elevation;
  };
  const auto& kinds = problem.sphere_axes;
  options.vertical_axis =
      frame.is_flattened
          ? 1
          : static_cast<std::size_t>(std::ranges::find_if(kinds, is_vertical) - kinds.begin());
  if (options.on_sphere && options.is_section && options.transform.empty())
    options.transform = "TRANSFORM  GLOBAL";
  Stations stations = {formats::read_stations(path, options), {}, frame};
  for (const std::filesystem::path& included : stations.included) files.add_input(included);
  if (options.as_grid2time && stations.from_control_file && !frame.is_flattened)
    keep_those_with_a_grid(problem, stations);
  stations.given = stations.positions;
  for (std::size_t row = 0; row < stations.names.size(); ++row) {
    if (const auto at = frame.inward(problem, stations.given[row])) {
      stations.positions[row] = *at;
      continue;
    }
    // How the table was read is the likeliest cause.
    std::string hints;
    for (const std::string& warning : stations.warnings) hints += ". " + warning;
    throw formats::FileError(
        path, fmt::format("line {}: {} {} {}{}", stations.lines[row],
                          role == Role::source ? "source" : "receiver", stations.names[row],
                          frame.outside_text(problem, stations.given[row]), hints));
  }
  for (const std::string& warning : stations.warnings) warn(warning);
  return stations;
}

}  // namespace amarch::frontend
