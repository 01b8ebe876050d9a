// Tables of sources and receivers. docs/reference/tables.md has the rules.
#pragma once

#include <amarch/formats/file_error.hpp>
#include <amarch/problem.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::formats {

enum class Role {
  /// Its start times must be numbers.
  source,
  receiver,
  /// Not known: start times are read if they are numbers.
  either
};

struct StationOptions {
  Role role = Role::either;
  /// Of the grid. 0 leaves it to the table.
  std::size_t axes = 0;
  /// With these, coordinates are matched by their headings.
  std::vector<std::string> axis_names = {};
  /// The names are the model file's and not the user's, so a table that does not fit them is still
  /// taken in its own order.
  bool names_from_file = false;
  /// Of the grid's coordinates, if that is known.
  std::string unit = {};
  /// These two are the model's, as in `Geometry`.
  bool is_section = false;
  std::string transform = {};
  /// Then `unit` is that of the vertical axis alone.
  bool on_sphere = false;
  std::size_t vertical_axis = 0;
  /// The caller projects longitudes and latitudes, so they need no warning.
  bool projects_degrees = false;
};

/// All text is UTF-8.
struct Stations {
  std::filesystem::path path;
  /// From the file, or else the rows' numbers from 0.
  std::vector<std::string> names;
  std::vector<Position> positions;
  /// 0 unless the table has a column for them. None if, for `Role::either`, those are no numbers.
  std::vector<double> start_times;
  /// Of the file, from 1.
  std::vector<std::size_t> lines;
  /// Of the column that each axis was taken from; empty texts without a header.
  std::vector<std::string> headings;
  /// Whether those were matched with the names of the axes.
  bool matched = false;
  std::vector<std::string> warnings;
  /// East, north and down, for sources that were given so although the grid is a section. Their
  /// `positions` are at distance 0.
  std::vector<Position> on_map;
  /// The options', or else that of a control file.
  std::string transform;
  bool from_control_file = false;
  /// The other files that a control file named.
  std::vector<std::filesystem::path> included;
};

/// Throws `FileError`, with the line and the cause.
Stations read_stations(const std::filesystem::path& path, const StationOptions& options);

/// Throws `FileError` if the headings show that two tables have their coordinates in different
/// orders, senses or units.
void require_same_axes(const Stations& first, const Stations& second);

/// `name` as a CSV cell that a spreadsheet never runs as a formula, and that reads back as `name`.
std::string csv_text(std::string_view name);

}  // namespace amarch::formats
