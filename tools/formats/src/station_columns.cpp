#include "station_columns.hpp"

#include <amarch/formats/headings.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>
#include <string>

#include "ascii.hpp"
#include "text_number.hpp"

namespace amarch::formats {
namespace {

/// Such as 12:30:05, in a date or alone.
bool looks_like_clock(std::string_view text) {
  const std::size_t colon = text.find(':');
  return colon != npos && colon + 2 < text.size() && starts_like_number(text) &&
         is_digit(text[colon + 1]) && is_digit(text[colon + 2]);
}

struct Column {
  std::size_t number = 0;
  bool is_headed = false;
  Heading heading = {};
  bool has_number = false;
  /// The first row whose cell is neither a number nor empty.
  std::optional<std::size_t> first_text = {};
  bool is_used = false;

  [[nodiscard]] bool is_empty() const { return !has_number && !first_text; }
  [[nodiscard]] bool means(Meaning meaning) const { return heading.meaning == meaning; }
};

class ColumnChooser {
 public:
  ColumnChooser(const TextTable& table, const std::vector<Cells>& cells,
                const StationOptions& options)
      : table_(table), cells_(cells), options_(options) {
    std::size_t width = table.headings.size();
    for (const Cells& row : cells) width = std::max(width, row.size());
    for (std::size_t number = 0; number < width; ++number) {
      Column& column = columns_.emplace_back(Column{number, number < table.headings.size()});
      if (column.is_headed) column.heading = heading_of(table.headings[number]);
      // Only an index comes without a heading, and it comes first.
      if (number > 0 && column.heading.word.empty()) column.heading = {};
    }
    for (std::size_t row = 0; row < cells.size(); ++row) {
      for (std::size_t number = 0; number < cells[row].size(); ++number) {
        Column& column = columns_[number];
        const std::string_view text = cells[row][number].text;
        if (parse_number(text)) {
          // It may be half of a number with a decimal comma.
          if (!column.is_headed && !table.headings.empty())
            table.refuse_length(table.rows[row], cells[row].size());
          column.has_number = true;
        } else if (!text.empty() && !column.first_text) {
          column.first_text = row;
        }
      }
    }
  }

  StationColumns choose() {
    choose_coordinates();
    choose_time();
    choose_name();
    std::vector<std::string> unused;
    for (const Column& column : columns_)
      if (!column.is_used && !column.is_empty() && !column.means(Meaning::comment))
        unused.push_back(table_.column_name(column.number));
    if (!unused.empty())
      table_.file.warn("{} {} {} not used", unused.size() == 1 ? "column" : "columns",
                       fmt::join(unused, ", "), unused.size() == 1 ? "is" : "are");
    return result_;
  }

 private:
  using Choice = std::vector<Column*>;

  Choice where(const auto& holds) {
    Choice found;
    for (Column& column : columns_)
      if (!column.is_used && holds(column)) found.push_back(&column);
    return found;
  }

  [[nodiscard]] std::string listed(const Choice& columns) const {
    std::string text;
    for (const Column* column : columns)
      text += (text.empty() ? "" : ", ") + table_.column_name(column->number);
    return text;
  }

  /// The unused columns that could be coordinates. If `wanted` are headed as such, only those.
  Choice candidates(std::size_t wanted) {
    Choice headed = where([](const Column& column) { return column.heading.is_coordinate(); });
    if (wanted == 0 ? headed.size() > 1 : headed.size() >= wanted) return headed;
    return where([](const Column& column) {
      return column.heading.is_coordinate() ||
             (column.means(Meaning::unknown) && column.has_number);
    });
  }

  [[noreturn]] void refuse_count(const Choice& found) const {
    for (const Column* column : found) {
      if (!column->first_text || column->heading.is_coordinate() || found.size() < options_.axes)
        continue;
      table_.refuse_cell(table_.rows[*column->first_text].number, column->number,
                         cells_[*column->first_text][column->number],
                         "; if that column holds names, head it 'name'");
    }
    const std::string grid = options_.axes == 0
                                 ? "a grid has 1, 2 or 3 axes"
                                 : fmt::format("the grid has {} axes", options_.axes);
    if (!table_.headings.empty())
      table_.file.fail("has {} coordinates{}, but {}{}", found.size(),
                       found.empty() ? "" : " (" + listed(found) + ")", grid,
                       found.size() > std::max<std::size_t>(options_.axes, 1)
                           ? "; --axes with the headings to use chooses among them"
                           : "");
    table_.file.fail("line {} has {} numbers for a position, but {}{}", table_.pattern_line,
                     found.size(), grid,
                     found.size() < options_.axes ? ""
                     : options_.role == Role::receiver
                         ? "; add a first line that heads every column, with the axes' names for "
                           "the coordinates and 'name' for numeric names"
                         : "; add a first line that heads every column, with the axes' names for "
                           "the coordinates, 'name' for numeric names and 'time' for start times");
  }

  /// The column whose heading is the axis's name, or else means the same. Null if there is none.
  Column* column_for(std::size_t axis, const Heading& name) {
    std::vector<Heading> headings;
    headings.reserve(columns_.size());
    for (const Column& column : columns_)
      headings.push_back(column.is_used ? Heading() : column.heading);
    Choice found;
    for (const std::size_t number : columns_for_axis(headings, axis, name))
      found.push_back(&columns_[number]);
    if (found.size() > 1)
      table_.file.fail(
          "columns {} could each be axis {}; give --axes the heading of the one to use",
          listed(found), axis);
    return found.empty() ? nullptr : found[0];
  }

  /// Leaves a null for each axis that no heading matches. All are null if the names do not fit.
  Choice match_headings(const std::vector<Heading>& names) {
    Choice chosen;
    for (std::size_t axis = 0; axis < names.size(); ++axis)
      if (Column* const column = chosen.emplace_back(column_for(axis, names[axis])))
        column->is_used = true;
    const auto missing = static_cast<std::size_t>(std::ranges::count(chosen, nullptr));
    if (missing == 0) return chosen;

    const Choice rest = candidates(missing);
    for (std::size_t axis = 0, next = 0; axis < names.size() && next < rest.size(); ++axis) {
      if (chosen[axis] != nullptr || !rest[next++]->heading.is_coordinate() ||
          !names[axis].is_coordinate())
        continue;
      if (!options_.names_from_file)
        table_.file.fail(
            "no column is headed as axis {}, '{}'; the table's other coordinates are {}", axis,
            options_.axis_names[axis], listed(rest));
      for (Column& column : columns_) column.is_used = false;
      return Choice(names.size());
    }
    return chosen;
  }

  void choose_coordinates() {
    std::vector<Heading> names(options_.axes);
    std::ranges::transform(options_.axis_names, names.begin(), heading_of);
    Choice chosen = match_headings(names);
    const Choice by_heading = chosen;
    const auto missing = static_cast<std::size_t>(std::ranges::count(chosen, nullptr));
    result_.matched = options_.axes > 0 && missing == 0;
    if (!result_.matched) {
      Choice rest = candidates(missing);
      if (options_.axes == 0 && !rest.empty() && rest.size() <= 3)
        chosen.resize(rest.size());
      else if (rest.size() != missing || missing == 0) {
        std::ranges::copy_if(chosen, std::back_inserter(rest),
                             [](const Column* column) { return column != nullptr; });
        std::ranges::sort(rest);
        refuse_count(rest);
      }
      auto next = rest.begin();
      for (Column*& column : chosen)
        if (column == nullptr) column = *next++;
    }

    for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
      Column& column = *chosen[axis];
      column.is_used = true;
      const bool negated = axis < by_heading.size() && by_heading[axis] != nullptr &&
                           column.heading.runs_against(names[axis]);
      result_.coordinates.push_back({column.number, negated});
    }
    if (!result_.matched && !table_.headings.empty() && chosen.size() > 1) warn_of_order();
    review_units(chosen);
  }

  void warn_of_order() const {
    std::vector<std::string> pairs;
    for (const CoordinateColumn& coordinate : result_.coordinates) {
      const std::size_t axis = pairs.size();
      pairs.push_back(
          fmt::format("{}{} as axis {}{}", coordinate.negated ? "minus " : "",
                      table_.column_name(coordinate.column), axis,
                      options_.axis_names.empty() ? "" : " (" + options_.axis_names[axis] + ")"));
    }
    if (!options_.axis_names.empty() && !options_.names_from_file)
      return table_.file.warn("not every axis has a column headed for it, so it takes {}",
                              fmt::join(pairs, ", "));
    table_.file.warn(
        "columns are taken in their order, {}; --axes names the model's axes, so that headings can "
        "be matched",
        fmt::join(pairs, ", "));
  }

  void review_units(const Choice& chosen) const {
    Choice in_degrees;
    const Column* with_unit = nullptr;
    std::size_t axis = 0;
    for (Column* column : chosen) {
      const std::string& unit = column->heading.unit;
      if (options_.on_sphere && axis++ != options_.vertical_axis) {
        if (!unit.empty() && unit != "deg")
          table_.file.fail("column {} is in {}, but angles on a sphere are in degrees",
                           table_.column_name(column->number), unit);
        continue;
      }
      if (unit == "deg") in_degrees.push_back(column);
      if (unit == "deg" || unit.empty()) continue;
      if (!options_.unit.empty() && unit != options_.unit)
        table_.file.fail("column {} is in {}, but the model's axes are in {}",
                         table_.column_name(column->number), unit, options_.unit);
      if (with_unit != nullptr && with_unit->heading.unit != unit)
        table_.file.warn("column {} is in {} and column {} in {}, but no unit is converted",
                         table_.column_name(with_unit->number), with_unit->heading.unit,
                         table_.column_name(column->number), unit);
      with_unit = column;
    }
    if (!in_degrees.empty() && !options_.projects_degrees)
      table_.file.warn(
          "the degrees in {} are taken as the grid's units of length; project them first",
          listed(in_degrees));
  }

  void choose_time() {
    if (options_.role == Role::receiver) return;
    const Choice clocks = where([this](const Column& column) {
      return !column.is_headed && column.first_text &&
             looks_like_clock(cells_[*column.first_text][column.number].text);
    });
    Choice times = where([](const Column& column) { return column.means(Meaning::time); });
    if (times.empty()) times = clocks;
    if (times.size() > 1 && options_.role == Role::source)
      table_.file.fail("columns {} could each be the start times; rename all but one",
                       listed(times));
    if (times.empty()) return;
    times[0]->is_used = true;
    result_.time = times[0]->number;
    if (const std::string& unit = times[0]->heading.unit; !unit.empty() && unit != "s")
      table_.file.warn(
          "the start times in column {} are not converted from {}; they must be in the speeds' "
          "unit of time",
          listed({times[0]}), unit);
  }

  void choose_name() {
    const int plain_text = heading_of("index").rank;
    const auto badness = [&](const Column* column) {
      if (!column->means(Meaning::name)) return 2 * plain_text - 1;
      // Our own tables have a column for the source and one for the receiver.
      const bool own = options_.role == Role::source && column->heading.word == "source";
      return own ? 1 : 2 * column->heading.rank;
    };
    const Choice found = where([](const Column& column) {
      return column.means(Meaning::name)
                 ? !column.is_empty()
                 : column.means(Meaning::unknown) && column.first_text && !column.has_number;
    });
    if (found.empty()) return;
    Column* const best = std::ranges::min(found, {}, badness);
    best->is_used = true;
    result_.name = best->number;
  }

  const TextTable& table_;
  const std::vector<Cells>& cells_;
  const StationOptions& options_;
  std::vector<Column> columns_;
  StationColumns result_;
};

}  // namespace

StationColumns assign_columns(const TextTable& table, const std::vector<Cells>& cells,
                              const StationOptions& options) {
  return ColumnChooser(table, cells, options).choose();
}

}  // namespace amarch::formats
