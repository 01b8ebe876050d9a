#pragma once

#include <amarch/formats/stations.hpp>
#include <amarch/problem.hpp>

#include <filesystem>

namespace amarch::frontend {

using formats::Role;
using formats::Stations;

/// None for an empty path. A row outside the problem's grid is refused by its name and line.
Stations read_stations(const std::filesystem::path& path, Role role, const Problem& problem,
                       formats::StationOptions options);

}  // namespace amarch::frontend
