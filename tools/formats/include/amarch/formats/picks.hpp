// Tables of picked times. docs/reference/tables.md has the rules.
#pragma once

#include <amarch/formats/file_error.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace amarch::formats {

struct Pick {
  /// Names, as in the tables of stations.
  std::string source;
  std::string receiver;
  /// NaN or +inf if the row has none.
  double time = 0;
  double weight = 1;
  /// Of the file, from 1.
  std::size_t line = 0;
};

struct PickTable {
  /// At least one.
  std::vector<Pick> rows;
  std::vector<std::string> warnings;
  /// The heading suggests that the times do not include the sources' starts.
  bool says_travel_time = false;
};

/// Throws `FileError`, with the line and the cause.
PickTable read_picks(const std::filesystem::path& path);

/// The same, but only the names are needed, and only they are read.
PickTable read_pairs(const std::filesystem::path& path);

}  // namespace amarch::formats
