#pragma once

#include <amarch/problem.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace amarch::cli {

/// The rows of a file of sources or receivers.
struct Stations {
  /// From the file, or else the rows' numbers from 0.
  std::vector<std::string> names;
  std::vector<Position> positions;
  /// 0 unless a file of sources has a column for them.
  std::vector<double> start_times;
  /// Of the file, from 1.
  std::vector<std::size_t> lines;
};

enum class Role { source, receiver };

/// None for an empty path. A row outside the problem's grid is refused by its name and line.
Stations read_stations(const std::filesystem::path& path, Role role, const Problem& problem,
                       bool with_notes = true);

}  // namespace amarch::cli
