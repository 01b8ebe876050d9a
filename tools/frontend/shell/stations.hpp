#pragma once

#include <amarch/formats/stations.hpp>
#include <amarch/problem.hpp>

#include <filesystem>

#include "frontend/frame.hpp"
#include "frontend/shell/files.hpp"

namespace amarch::frontend {

using formats::Role;

struct Stations : formats::Stations {
  /// `positions` are the solver's, and these the user's.
  std::vector<Position> given;
  Frame frame;
};

struct StationRules : formats::StationOptions {
  Frame frame = {};
  /// A control file's stations each get a grid, so one that is outside, or comes again, is only
  /// warned of.
  bool as_grid2time = false;
};

/// None for an empty path. A row outside the problem's grid is refused by its name and line.
Stations read_stations(const Files& files, const std::filesystem::path& path, Role role,
                       const Problem& problem, StationRules options);

}  // namespace amarch::frontend
