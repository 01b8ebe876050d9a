#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ascii.hpp"
#include "matrix.hpp"

namespace amarch::formats {
namespace {

enum class Evidence { none, weak, strong };

/// Whether the first of some lines holds coordinates rather than speeds. `at(place, line)` is a
/// value, and each line has `length` of them.
Evidence first_holds_coordinates(std::size_t length, const auto& at) {
  const double rise = at(length - 1, 0) - at(0, 0);
  std::size_t steps = 0;
  bool apart = false;
  bool beside_speeds = true;
  for (std::size_t place = 0; place < length; ++place) {
    const double step = place == 0 ? 0 : at(place, 0) - at(place - 1, 0);
    if (!(step * rise >= 0)) return Evidence::none;
    steps += step != 0 ? 1 : 0;
    apart |= at(place, 0) < at(place, 1) / 4 || at(place, 0) > at(place, 1) * 4;
    // The first place may hold the corner, beside a line of coordinates the other way.
    beside_speeds &= place == 0 || at(place, 1) > 0;
  }
  // A layered model repeats each depth once at most, and a smooth one rises as the next line does.
  const bool like_next = std::abs(at(length - 1, 1) - at(0, 1) - rise) < std::abs(rise) / 100;
  if (steps < 2 || 2 * steps + 1 < length || !apart || !beside_speeds || like_next)
    return Evidence::none;
  return at(0, 0) == 0 && rise > 0 ? Evidence::strong : steps > 3 ? Evidence::weak : Evidence::none;
}

[[noreturn]] void refuse_layers(const InputFile& file, const std::string& sign,
                                const NumberTable& table) {
  file.fail(
      "is a table of layers, since {}; give --extent and --spacing to lay it on a grid, or --shape "
      "{},{} if all of its numbers are speeds",
      sign, table.rows(), table.columns);
}

void review_headings(const InputFile& file, const NumberTable& table) {
  const auto is_medium = [](const std::string& text) {
    const Meaning meaning = heading_of(text).meaning;
    return meaning == Meaning::speed || meaning == Meaning::slowness;
  };
  const bool has_medium = std::ranges::any_of(table.headings, is_medium);
  for (const std::string& text : table.headings) {
    const Heading heading = heading_of(text);
    if (!heading.is_vertical() && heading.word != "thickness" && heading.word != "radius") continue;
    if (has_medium || table.columns == 2)
      refuse_layers(file, "it has the heading " + excerpt(text), table);
    file.fail(
        "its column {} holds coordinates, and would be solved as speeds; remove it, or empty its "
        "heading "
        "if it is the first, and give --spacing",
        excerpt(text));
  }
}

}  // namespace

void review_matrix(const InputFile& file, const NumberTable& table, const ReadOptions& options) {
  if (table.columns < 2) return;
  review_headings(file, table);
  if (!options.is_model || table.rows() < 2) return;

  // With coordinates both ways, the corner is often empty.
  const std::size_t corner = std::isnan(table.at(0, 0)) ? 1 : 0;
  const Evidence column = first_holds_coordinates(
      table.rows() - corner,
      [&](std::size_t row, std::size_t next) { return table.at(corner + row, next); });
  const Evidence row = first_holds_coordinates(
      table.columns - corner,
      [&](std::size_t place, std::size_t next) { return table.at(next, corner + place); });
  const std::string remedy = fmt::format("--shape {},{} says that all of its numbers are speeds",
                                         table.rows(), table.columns);
  if (column == Evidence::strong && table.columns <= 4)
    refuse_layers(file, "its first column rises from 0 as depths do", table);
  if (column == Evidence::strong || row == Evidence::strong)
    file.fail(
        "its first {} rises from 0 as coordinates do, and would be solved as speeds; remove it, "
        "unless {}",
        column == Evidence::strong ? "column" : "row", remedy);
  if (column == Evidence::weak || row == Evidence::weak)
    file.warn("its first {} is read as speeds, though it looks like coordinates; {}",
              column == Evidence::weak ? "column" : "row", remedy);
  else if (table.columns <= 12 &&
           2 * table.rows() > std::max<std::size_t>(table.columns, 4) * table.columns)
    file.warn(
        "is read as a grid of {} x {} speeds, though it is as narrow as a list of points or "
        "layers; {}",
        table.rows(), table.columns, remedy);
}

}  // namespace amarch::formats
