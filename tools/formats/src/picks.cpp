#include <amarch/formats/headings.hpp>
#include <amarch/formats/picks.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>

#include "csv.hpp"
#include "decimal_marks.hpp"
#include "foreign.hpp"
#include "text_table.hpp"

namespace amarch::formats {
namespace {

struct PickColumns {
  enum Role : std::uint8_t { source, receiver, time, weight, error, role_count };

  std::array<std::optional<std::size_t>, role_count> of = {};
  char delimiter = any_space;
  /// 0 without a header.
  std::size_t header_line = 0;
  std::size_t count = 0;
  bool says_travel_time = false;
};

std::optional<PickColumns::Role> pick_role_of(const std::string& word) {
  static constexpr std::array<std::string_view, PickColumns::role_count> words = {
      " source src shot event s ", " receiver rec rcv station sta geophone g r ",
      " time t pick traveltime tt observed arrival arrivaltime ", " weight w ",
      " error err sigma uncertainty "};
  for (std::size_t role = 0; role < words.size(); ++role)
    for (const std::string_view ending : {"", "name", "id"})
      if (word.size() > ending.size() && word.ends_with(ending) &&
          words[role].find(' ' + word.substr(0, word.size() - ending.size()) + ' ') != npos)
        return static_cast<PickColumns::Role>(role);
  return std::nullopt;
}

/// Between spaces, a unit in brackets belongs to the heading before it.
std::vector<std::string> pick_headings(std::string_view line, char delimiter) {
  std::vector<std::string> headings;
  for (const Cell& cell : split_cells(line, delimiter)) {
    const bool is_unit = delimiter == any_space && cell.text.find_first_of("([") == 0;
    if (is_unit && !headings.empty())
      headings.back() += cell.text;
    else
      headings.push_back(cell.unescaped());
  }
  return headings;
}

/// Nothing unless the line heads a source, a receiver and, if one is needed, a time.
std::optional<PickColumns> as_pick_header(const InputFile& file, const TextLine& line,
                                          char delimiter, bool needs_times) {
  const std::vector<std::string> texts = pick_headings(line.text, delimiter);
  PickColumns columns = {.delimiter = delimiter, .header_line = line.number, .count = texts.size()};
  std::vector<std::string> repeated;
  std::vector<std::string> unknown;
  for (std::size_t column = 0; column < texts.size(); ++column) {
    const Heading heading = heading_of(texts[column]);
    if (const auto role = pick_role_of(heading.word)) {
      columns.says_travel_time |= heading.word == "traveltime" || heading.word == "tt";
      if (std::exchange(columns.of[*role], column)) repeated.push_back(excerpt(texts[column]));
    } else if (!heading.is_coordinate() && heading.meaning != Meaning::comment &&
               !texts[column].empty()) {
      unknown.push_back(excerpt(texts[column]));
    }
  }
  if (!columns.of[columns.source] || !columns.of[columns.receiver] ||
      (needs_times && !columns.of[columns.time]))
    return std::nullopt;
  if (!repeated.empty())
    file.fail("line {}: column {} means the same as an earlier one", line.number, repeated[0]);
  if (!needs_times) return columns;
  if (columns.of[columns.weight] && columns.of[columns.error])
    file.fail("line {}: give a column of weights or of errors, but not both", line.number);
  if (!unknown.empty()) file.warn("ignores the columns {}", fmt::join(unknown, ", "));
  for (const auto role : {columns.time, columns.error}) {
    const std::optional<std::size_t> column = columns.of[role];
    if (const std::string unit = column ? heading_of(texts[*column]).unit : "";
        !unit.empty() && unit != "s")
      file.fail(
          "line {}: column {} is not in seconds, and no unit is converted; if the speeds are per "
          "{} too, take the unit out of the heading",
          line.number, excerpt(texts[column.value_or(0)]), unit);
  }
  return columns;
}

/// From the first header, which may be a comment. Without one, from the last row.
PickColumns find_pick_columns(const InputFile& file, const TextLines& lines, bool needs_times) {
  constexpr std::size_t longest_preamble = 50;
  for (const auto& candidates : {std::span(lines.content), std::span(lines.comments)})
    for (const TextLine& line : candidates.first(std::min(longest_preamble, candidates.size())))
      for (const char delimiter : all_delimiters)
        if (const auto columns = as_pick_header(file, line, delimiter, needs_times))
          return *columns;

  const TextLine& last = lines.content.back();
  const char delimiter = choose_delimiter(lines.content);
  const std::size_t count = split_cells(last.text, delimiter, 2).size();
  const TextLine& line = lines.content.front();
  const std::vector<std::string> texts = pick_headings(line.text, delimiter);
  const auto has = [&](PickColumns::Role role) {
    return std::ranges::any_of(texts, [&](const std::string& text) {
      return pick_role_of(heading_of(text).word) == role;
    });
  };
  if (has(PickColumns::source) && has(PickColumns::receiver) &&
      count_numbers(split_cells(line.text, delimiter)) == 0)
    file.fail("line {}: no column is headed time; it has {}", line.number, fmt::join(texts, ", "));
  if (!needs_times && count != 2)
    file.fail(
        "line {} has {} columns, and no header says which are which; head them source and receiver",
        last.number, count);
  if (needs_times && count != 3)
    file.fail(
        "line {} has {} columns, and no header says which are which; head them source, receiver, "
        "time, and weight or error if there is one",
        last.number, count);
  return {{0, 1, 2}, delimiter, 0, count};
}

double weight_from(const InputFile& file, const PickColumns& columns, const Pick& pick,
                   double given) {
  const bool is_error = columns.of[columns.error].has_value();
  const double weight = is_error ? 1 / (given * given) : given;
  if (std::isfinite(pick.time) && (!(given >= 0) || !std::isfinite(weight)))
    file.fail("line {}: the {} is {}, but it must be a number {}", pick.line,
              is_error ? "error" : "weight", given, is_error ? "above 0" : "that is 0 or more");
  return weight;
}

PickTable read_named_rows(const std::filesystem::path& path, bool needs_times) {
  const char* const rows = needs_times ? "picks" : "pairs";
  InputFile file(path);
  refuse_foreign_contents(file, Wanted::table);
  const std::string text = read_text(file, TableKind::stations).utf8;
  TextLines lines = split_lines(text);
  if (lines.content.empty()) file.fail("has no {}", rows);
  const PickColumns columns = find_pick_columns(file, lines, needs_times);
  const auto body =
      std::ranges::upper_bound(lines.content, columns.header_line, {}, &TextLine::number);
  std::vector<TextLine> skipped;
  std::copy_if(lines.content.begin(), body, std::back_inserter(skipped), [&](const TextLine& line) {
    return count_numbers(split_cells(line.text, columns.delimiter)) > 0 &&
           line.number != columns.header_line;
  });
  if (!skipped.empty()) file.warn("ignores {}, before the header", lines_text(skipped));

  PickTable table;
  std::vector<double> numbers;
  DecimalMarks marks;
  std::set<std::string> placeholders;
  const auto spread =
      columns.of[columns.weight] ? columns.of[columns.weight] : columns.of[columns.error];
  for (const TextLine& line : std::span(body, lines.content.end())) {
    std::vector<Cell> cells = split_cells(line.text, columns.delimiter, 2);
    // Between spaces, a cell that is missing moves those after it to the left.
    if (cells.size() > columns.count ||
        (columns.delimiter == any_space && cells.size() < columns.count))
      file.fail("line {} has {} columns, but the table has {}", line.number, cells.size(),
                columns.count);
    cells.resize(columns.count);
    const auto cell_of = [&](PickColumns::Role role) {
      return cells[columns.of[role].value_or(0)];
    };
    for (const Cell& cell : {needs_times ? cell_of(columns.time) : Cell{"1"},
                             needs_times && spread ? cells[*spread] : Cell{"1"}}) {
      const auto number = cell.text.empty() || is_placeholder(cell.text) ? TextNumber{NAN}
                                                                         : parse_number(cell.text);
      if (!number) file.fail("line {}: {} is not a number", line.number, excerpt(cell.text));
      if (is_placeholder(cell.text) && placeholders.emplace(cell.text).second)
        file.warn("takes {}, first on line {}, to mean that there is no value", excerpt(cell.text),
                  line.number);
      marks.note(*number, cell.text, line.number, numbers.size());
      numbers.push_back(number->value);
    }
    table.rows.push_back(
        {name_in(cell_of(columns.source)), name_in(cell_of(columns.receiver)), 0, 1, line.number});
  }
  if (table.rows.empty()) file.fail("has a header but no {}", rows);
  marks.settle(file, columns.delimiter, numbers);
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    Pick& pick = table.rows[row];
    pick.time = numbers[2 * row];
    pick.weight = weight_from(file, columns, pick, numbers[2 * row + 1]);
  }
  table.says_travel_time = columns.says_travel_time;
  table.warnings = file.warnings();
  return table;
}

}  // namespace

PickTable read_picks(const std::filesystem::path& path) {
  return read_named_rows(path, true);
}

PickTable read_pairs(const std::filesystem::path& path) {
  return read_named_rows(path, false);
}

}  // namespace amarch::formats
