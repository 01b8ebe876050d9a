#include <amarch/formats/headings.hpp>
#include <amarch/formats/stations.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "csv.hpp"
#include "decimal_marks.hpp"
#include "foreign.hpp"
#include "map_axes.hpp"
#include "nonlinloc_control.hpp"
#include "nonlinloc_stations.hpp"
#include "projection.hpp"
#include "station_columns.hpp"

namespace amarch::formats {
namespace {

/// Between spaces, a cell that is missing moves those after it to the left.
void review_lengths(const TextTable& table, const std::vector<Cells>& cells) {
  const bool between_spaces = table.delimiter == any_space;
  if (!between_spaces && !table.headings.empty()) return;
  const auto up_to_last_number = [](const Cells& row) {
    return row.rend() - std::find_if(row.rbegin(), row.rend(), [](const Cell& cell) {
             return parse_number(cell.text).has_value();
           });
  };
  const auto longest = up_to_last_number(std::ranges::max(cells, {}, up_to_last_number));
  std::vector<TextLine> short_rows;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const bool fits = table.headings.empty()
                          ? up_to_last_number(cells[row]) == up_to_last_number(table.pattern) ||
                                cells[row].size() == table.pattern.size()
                          : std::ssize(cells[row]) >= longest;
    if (fits) continue;
    if (table.headings.empty()) table.refuse_length(table.rows[row], cells[row].size());
    short_rows.push_back(table.rows[row]);
  }
  if (!short_rows.empty())
    table.file.warn("numbers are missing from {}; they are taken to be those of the last columns",
                    lines_text(short_rows));
}

Stations stations_in(const TextTable& table, const StationOptions& options) {
  const InputFile& file = table.file;
  std::vector<Cells> cells;
  cells.reserve(table.rows.size());
  for (const TextLine& row : table.rows) cells.push_back(table.cells(row));
  review_lengths(table, cells);
  StationColumns columns = assign_columns(table, cells, options);

  const auto has_no_time = [&](const Cells& row) {
    return !parse_number(cell_at(row, columns.time.value_or(0)).text);
  };
  const bool lacks_times =
      options.role == Role::either && columns.time && std::ranges::any_of(cells, has_no_time);
  if (lacks_times) {
    file.warn("column {} does not hold numbers, so there are no start times",
              table.column_name(*columns.time));
    columns.time.reset();
  }

  // For each row, its coordinates and then its start time.
  const std::size_t axes = columns.coordinates.size();
  std::vector<double> numbers;
  DecimalMarks marks;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const auto take = [&](std::size_t column, std::string_view advice) {
      const Cell cell = cell_at(cells[row], column);
      const auto number = parse_number(cell.text);
      if (!number || !std::isfinite(number->value))
        table.refuse_cell(table.rows[row].number, column, cell, advice);
      marks.note(*number, cell.text, table.rows[row].number, numbers.size());
      numbers.push_back(number->value);
    };
    for (const CoordinateColumn& coordinate : columns.coordinates) take(coordinate.column, "");
    if (columns.time)
      take(*columns.time,
           "; a start time is a plain number, such as the seconds after the first shot");
    else
      numbers.push_back(0);
  }
  marks.settle(file, table.delimiter, numbers);

  Stations stations;
  stations.transform = options.transform;
  stations.matched = columns.matched;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const double* const own = &numbers[row * (axes + 1)];
    const std::size_t line = stations.lines.emplace_back(table.rows[row].number);
    Position& at = stations.positions.emplace_back();
    // 0 - x, unlike -x, makes no negative zero.
    for (std::size_t axis = 0; axis < axes; ++axis)
      at[axis] = columns.coordinates[axis].negated ? 0 - own[axis] : own[axis];
    if (own[axes] < 0 && options.role == Role::source)
      file.fail("line {}: the start time {} is negative", line, own[axes]);
    if (!lacks_times) stations.start_times.push_back(own[axes]);
    const std::string name = columns.name ? name_in(cell_at(cells[row], *columns.name)) : "";
    stations.names.push_back(name.empty() ? std::to_string(row) : name);
  }
  for (const CoordinateColumn& coordinate : columns.coordinates)
    stations.headings.push_back(table.headings.empty() ? "" : table.headings[coordinate.column]);
  if (table.code_page_guessed && columns.name)
    file.warn("is read as Windows-1252; if its names come out wrong, save it as UTF-8");
  return stations;
}

bool has_three_coordinates(const TextTable& table) {
  if (table.headings.empty())
    return std::ranges::count_if(table.pattern, [](const Cell& cell) {
             return parse_number(cell.text).has_value();
           }) == 3;
  return std::ranges::any_of(table.headings, [](const std::string& text) {
    return heading_of(text).meaning == Meaning::y;
  });
}

/// From east, north and down to the grid's axes.
void put_on_grid(const InputFile& file, const StationOptions& options, Stations& stations) {
  if (options.axes == 0) return;
  if (!options.unit.empty() && options.unit != "km")
    file.fail("its stations are in km, but the model's axes are in {}", options.unit);
  const std::optional<MapAxes> axes = map_axes_of(options.axis_names);
  if (!axes || (options.axes == 2 && !options.is_section))
    file.fail("its stations have x, y and z, so --axes must name those three, with z down");
  if (options.is_section && options.role == Role::receiver)
    file.fail(
        "its stations have x, y and z, but receivers in this model need a distance from the source "
        "and a depth");
  if (options.is_section) stations.on_map = stations.positions;
  for (Position& at : stations.positions) {
    const Position given = options.is_section ? Position{0, 0, at[2]} : at;
    for (std::size_t along = 0; along < 3; ++along) at[(*axes)[along]] = given[along];
  }
  stations.headings = options.axis_names;
}

bool is_in_degrees(const std::string& heading) {
  return heading_of(heading).unit == "deg";
}

/// From longitude and latitude to east and north.
void project(const InputFile& file, Stations& stations) {
  if (!is_in_degrees(stations.headings[0]) && !is_in_degrees(stations.headings[1])) return;
  if (!is_in_degrees(stations.headings[0]) || !is_in_degrees(stations.headings[1]))
    file.fail("only one of {} and {} is in degrees", excerpt(stations.headings[0]),
              excerpt(stations.headings[1]));
  std::size_t row = 0;
  try {
    for (const Projection projection(stations.transform); row < stations.lines.size(); ++row) {
      Position& at = stations.positions[row];
      std::ranges::copy(projection.project(at[1], at[0]), at.begin());
    }
  } catch (const ProjectionError& error) {
    file.fail("line {}: {}", stations.lines[row], error.what());
  }
  stations.headings = {"x", "y", "z"};
}

Stations read_table_of_stations(const InputFile& file, FileText text,
                                const StationOptions& options) {
  const TextTable table(file, std::move(text), TableKind::stations);
  StationOptions on_map = options;
  on_map.projects_degrees = is_projection(options.transform) && has_three_coordinates(table) &&
                            std::ranges::any_of(table.headings, is_in_degrees);
  if (!on_map.projects_degrees && !(options.is_section && has_three_coordinates(table)))
    return stations_in(table, options);
  on_map.axes = 3;
  on_map.axis_names = {"x", "y", "z"};
  on_map.names_from_file &= !on_map.projects_degrees;
  Stations stations = stations_in(table, on_map);
  if (on_map.projects_degrees) project(file, stations);
  put_on_grid(file, options, stations);
  return stations;
}

}  // namespace

Stations read_stations(const std::filesystem::path& path, const StationOptions& options) {
  InputFile file(path);
  refuse_foreign_contents(file, Wanted::table);
  FileText text = read_text(file, TableKind::stations);
  const bool is_control = is_control_file(text.utf8);
  Stations stations = is_control ? read_control_file(file, text.utf8, options)
                                 : read_table_of_stations(file, std::move(text), options);
  if (is_control) put_on_grid(file, options, stations);
  stations.path = path;
  stations.warnings = file.warnings();
  return stations;
}

void require_same_axes(const Stations& first, const Stations& second) {
  for (std::size_t axis = 0; axis < first.headings.size(); ++axis) {
    for (std::size_t other = 0; other < second.headings.size(); ++other) {
      const Heading a = heading_of(first.headings[axis]);
      const Heading b = heading_of(second.headings[other]);
      const bool opposed = a.is_vertical() && b.is_vertical() && a.meaning != b.meaning &&
                           a.meaning != Meaning::z && b.meaning != Meaning::z &&
                           !(first.matched && second.matched);
      const bool other_unit = !a.unit.empty() && !b.unit.empty() && a.unit != b.unit;
      if (axis == other ? !opposed && !other_unit : !a.is_parallel_to(b)) continue;
      throw FileError(
          second.path,
          fmt::format("has {} as axis {}, but {} has {} as axis {}; {}",
                      excerpt(second.headings[other]), other, first.path.string(),
                      excerpt(first.headings[axis]), axis,
                      axis == other && other_unit
                          ? "no unit is converted"
                          : "--axes names the model's axes, so that headings can be matched"));
    }
  }
}

}  // namespace amarch::formats
