// Layered models: TauP's .tvel and .nd, and tables of depth and speed.
#include <amarch/formats/flattening.hpp>
#include <amarch/formats/headings.hpp>
#include <amarch/formats/output_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "decimal_marks.hpp"
#include "layers.hpp"
#include "matrix.hpp"
#include "readers.hpp"
#include "station_columns.hpp"
#include "text_lines.hpp"
#include "text_table.hpp"

namespace amarch::formats {
namespace {

struct LayerTable : NumberTable {
  /// Of each column in the file, from 0.
  std::vector<std::size_t> places;
};

/// Both have depth, P speed and S speed, and then columns that we do not need. A .tvel starts with
/// two lines of titles, and an .nd names its discontinuities on lines of their own.
LayerTable read_taup(InputFile& file, bool has_titles) {
  const std::string text = read_text(file, TableKind::stations).utf8;
  LayerTable table = {{3, {}, {"depth (km)", "vp (km/s)", "vs (km/s)"}}, {0, 1, 2}};
  for (const WordLine& line : word_lines(text)) {
    const std::string_view first = line.words[0];
    if (first.starts_with("//") || first.starts_with('!')) continue;
    const bool is_row =
        line.words.size() >= 3 && parse_number(first) && parse_number(line.words[1]);
    const bool is_name = line.words.size() == 1 && !starts_like_number(first);
    if (!is_row && (has_titles ? line.number <= 2 : is_name)) continue;
    for (std::size_t column = 0; column < table.columns; ++column)
      table.values.push_back(line.value(file, column));
  }
  if (table.values.empty()) file.fail("has no layers");
  return table;
}

/// Columns of text, such as the layers' names, are left out.
LayerTable read_layer_table(InputFile& file) {
  const TextTable text(file, TableKind::stations);
  LayerTable table;
  std::vector<std::size_t>& kept = table.places;
  for (std::size_t column = 0; column < text.pattern.size(); ++column) {
    const bool is_headed = column < text.headings.size();
    const Meaning meaning =
        is_headed ? heading_of(text.headings[column]).meaning : Meaning::unknown;
    const auto has_number = [&](const TextLine& row) {
      return parse_number(cell_at(text.cells(row), column).text).has_value();
    };
    if (meaning == Meaning::name || meaning == Meaning::comment ||
        std::ranges::none_of(text.rows, has_number))
      continue;
    kept.push_back(column);
    if (!text.headings.empty()) table.headings.push_back(is_headed ? text.headings[column] : "");
  }
  table.columns = kept.size();
  DecimalMarks marks;
  for (const TextLine& row : text.rows) {
    const Cells cells = text.cells(row);
    for (std::size_t column = 0; column < std::max(cells.size(), text.pattern.size()); ++column) {
      const Cell cell = cell_at(cells, column);
      const auto number = parse_number(cell.text);
      if (number && column >= text.pattern.size()) text.refuse_length(row, cells.size());
      if (!std::ranges::binary_search(kept, column)) continue;
      if (!number) text.refuse_cell(row.number, column, cell);
      marks.note(*number, cell.text, row.number, table.values.size());
      table.values.push_back(number->value);
    }
  }
  marks.settle(file, text.delimiter, table.values);
  return table;
}

Heading heading_at(const LayerTable& table, std::size_t column) {
  return table.headings.empty() ? Heading() : heading_of(table.headings[column]);
}

std::size_t depth_column(const InputFile& file, const LayerTable& table) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table.columns; ++column) {
    const Heading heading = heading_at(table, column);
    if (heading.meaning == Meaning::depth || heading.meaning == Meaning::z) found.push_back(column);
  }
  if (found.size() == 1) return found[0];
  if (table.headings.empty()) return 0;
  file.fail("needs one column headed depth, with the depth of each layer's top, but has {}",
            fmt::join(table.headings, ", "));
}

std::size_t speed_column(const InputFile& file, const LayerTable& table, std::size_t depths,
                         const std::string& chosen) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table.columns; ++column) {
    const Heading heading = heading_at(table, column);
    const bool fits = chosen.empty()
                          ? table.columns == 2 || heading.meaning == Meaning::speed
                          : chosen == std::to_string(table.places[column] + 1) ||
                                (!heading.word.empty() && heading.word == heading_of(chosen).word);
    if (fits && column != depths) found.push_back(column);
  }
  if (found.size() != 1)
    file.fail("{}give --column with the heading or the number, from 1, of its speeds; it has {}",
              chosen.empty() ? "" : fmt::format("has no speeds in a column {}; ", excerpt(chosen)),
              table.headings.empty() ? fmt::format("{} columns", table.columns)
                                     : fmt::format("{}", fmt::join(table.headings, ", ")));
  if (heading_at(table, found[0]).meaning == Meaning::slowness)
    file.fail("its column {} holds slowness, but layers need speeds",
              excerpt(table.headings[found[0]]));
  return found[0];
}

Profile checked_profile(const InputFile& file, const LayerTable& table, std::size_t depths,
                        std::size_t speeds) {
  Profile profile;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const LayerPoint point = {table.at(row, depths), table.at(row, speeds)};
    if (!std::isfinite(point.depth + point.speed) || point.speed < 0)
      file.fail("layer {} has the depth {} and the speed {}", row + 1, point.depth, point.speed);
    if (row > 0 && point.depth < profile.back().depth)
      file.fail("depths must not fall, but {} follows {}", point.depth, profile.back().depth);
    profile.push_back(point);
  }
  return profile;
}

bool has_steps(const InputFile& file, const Profile& profile, const std::string& chosen,
               bool is_taup) {
  if (chosen == "steps" || chosen == "gradients") return chosen == "steps";
  if (!chosen.empty())
    throw std::invalid_argument(
        fmt::format("--layers is steps or gradients, not {}", excerpt(chosen)));
  // Only a table of gradients has a reason to repeat a depth.
  if (is_taup || profile.size() == 1 ||
      std::ranges::adjacent_find(profile, {}, &LayerPoint::depth) != profile.end())
    return false;
  file.fail(
      "give --layers steps if each speed holds down to the next depth, or --layers gradients "
      "if it changes linearly");
}

Profile with_jumps(const Profile& tops) {
  Profile profile;
  for (const LayerPoint& top : tops) {
    if (!profile.empty()) profile.push_back({top.depth, profile.back().speed});
    profile.push_back(top);
  }
  return profile;
}

}  // namespace

StoredArray read_layers(InputFile& file, const ReadOptions& options) {
  const FormatChoices& choices = options.choices;
  const std::string extension = extension_of(file.path());
  const bool is_taup = extension == ".tvel" || extension == ".nd";
  const LayerTable table = is_taup ? read_taup(file, extension == ".tvel") : read_layer_table(file);
  if (table.columns < 2) file.fail("needs a column of depths and one of speeds");
  const std::size_t depths = depth_column(file, table);
  const std::size_t speeds =
      speed_column(file, table, depths, choices.column.empty() && is_taup ? "vp" : choices.column);
  const std::string unit = heading_at(table, depths).unit;
  const double radius = options.radius.value_or(earth_radius);
  const std::string conflict =
      unit_conflict(unit.empty() && choices.flatten ? "km" : unit, heading_at(table, speeds).unit);
  if (!conflict.empty()) file.fail("{}, and no unit is converted", conflict);
  const Profile profile = checked_profile(file, table, depths, speeds);
  const double deepest = profile.back().depth;
  const bool is_round = choices.flatten || options.radius;
  if (choices.flatten && !unit.empty() && unit != "km") file.fail("--flatten needs depths in km");
  if (is_round && deepest > 1.01 * radius)
    file.fail(
        "goes down to {}, beyond the centre of a sphere of radius {}; give depths in km, or the "
        "--radius in their unit",
        deepest, radius);
  if (is_round && is_taup && deepest < 0.99 * radius)
    file.warn("ends at {} km, but lies on a sphere with a radius of {} km", deepest, radius);

  const bool steps = has_steps(file, profile, choices.layers, is_taup);
  StoredArray stored = lay_on_grid(file, steps ? with_jumps(profile) : profile, options);
  stored.unit = choices.flatten ? "km" : unit;
  return stored;
}

}  // namespace amarch::formats
