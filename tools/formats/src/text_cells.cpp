#include "text_cells.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "ascii.hpp"
#include "text_number.hpp"

namespace amarch::formats {
namespace {

/// Web pages and spreadsheets pad with no-break and zero-width spaces too.
std::string_view trimmed(std::string_view text) {
  static constexpr std::array<std::string_view, 6> padding = {" ",      "\t",     "\u00A0",
                                                              "\u200B", "\u3000", "\uFEFF"};
  const auto is_plain = [](char letter) { return static_cast<signed char>(letter) > ' '; };
  for (std::size_t before = npos; text.size() != before && !text.empty();) {
    if (is_plain(text.front()) && is_plain(text.back())) break;
    before = text.size();
    for (const std::string_view pad : padding) {
      if (text.starts_with(pad)) text.remove_prefix(pad.size());
      if (text.ends_with(pad)) text.remove_suffix(pad.size());
    }
  }
  return text;
}

bool is_comment(std::string_view line) {
  // A spreadsheet's failed formula is a cell, and must not hide its row.
  for (const char* failure : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"})
    if (line.starts_with(failure)) return false;
  return line.starts_with('#') || line.starts_with('%') || line.starts_with('!') ||
         line.starts_with("//");
}

/// Takes a cell that starts with a quote, unless the quote does not close where a cell can end.
std::optional<Cell> take_quoted(std::string_view& line, std::string_view delimiters) {
  std::size_t close = line.find('"', 1);
  while (close != npos && line.substr(close).starts_with("\"\"")) close = line.find('"', close + 2);
  if (close == npos) return std::nullopt;
  const std::size_t end = std::min(line.find_first_of(delimiters, close), line.size());
  if (!trimmed(line.substr(close + 1, end - close - 1)).empty()) return std::nullopt;
  return Cell{trimmed(take_front(line, end).substr(1, close - 1)), true};
}

struct Fit {
  std::size_t numbers = 0;
  bool split = false;
  bool mistyped = false;
};

/// Such as "1 500": one number or two?
bool has_spaced_thousands(std::string_view cell) {
  const std::size_t space = cell.find(' ');
  if (space > 3 || !starts_like_number(cell)) return false;
  return std::min(cell.find_first_not_of("0123456789", space + 1), cell.size()) == space + 4;
}

Fit fit_of(std::span<const TextLine> lines, char delimiter) {
  Fit fit;
  for (const TextLine& line : lines) {
    const std::vector<Cell> cells = split_cells(line.text, delimiter);
    std::size_t numbers = 0;
    bool mistyped = false;
    for (const Cell& cell : cells) {
      // Such a table keeps its tabs, and is then refused, rather than split at its spaces too.
      if (parse_number(cell.text) || (delimiter == '\t' && has_spaced_thousands(cell.text)))
        ++numbers;
      else
        mistyped |= !cell.quoted && starts_like_number(cell.text);
    }
    if (numbers == 0) continue;
    fit = {fit.numbers + numbers, fit.split || cells.size() > 1, fit.mistyped || mistyped};
  }
  return fit;
}

std::size_t next_break(std::string_view text, std::size_t from) {
  const auto is_break = [](char at) { return at == '\n' || at == '\r'; };
  return static_cast<std::size_t>(std::find_if(text.begin() + from, text.end(), is_break) -
                                  text.begin());
}

/// A spreadsheet quotes a cell that holds a line break, and the row then goes on.
std::size_t row_length(std::string_view text) {
  const auto bounds_cell = [&](std::size_t at) {
    return at >= text.size() || std::string_view(",;|\t\r\n").find(text[at]) != npos;
  };
  for (std::size_t start = 0;;) {
    const std::size_t end = next_break(text, start);
    const std::string_view part = text.substr(start, end - start);
    if (part.find('"') == npos || std::ranges::count(part, '"') % 2 == 0 || is_comment(part))
      return end;
    const std::size_t close = text.find('"', end);
    if (close == npos || !bounds_cell(start + part.rfind('"') - 1) || !bounds_cell(close + 1))
      return end;
    start = close + 1;
  }
}

}  // namespace

TextLines split_lines(std::string_view text) {
  TextLines lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = take_front(text, row_length(text));
    take_front(text, text.starts_with("\r\n") ? 2 : 1);
    const std::string_view content = trimmed(line);
    if (is_comment(content))
      lines.comments.push_back(
          {content.substr(std::min(content.find_first_not_of("#%!/"), content.size())), number});
    else if (content.find_first_not_of(",;|\" \t\f") != npos)
      lines.content.push_back({line, number});
    else if (line.find_first_of(",;|\"\t") != npos)
      lines.empty_rows.push_back({line, number});
    if (line.find('"') != npos)
      number += static_cast<std::size_t>(
          std::max(std::ranges::count(line, '\n'), std::ranges::count(line, '\r')));
  }
  return lines;
}

std::string Cell::unescaped() const {
  std::string plain;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text.substr(index).starts_with("\r\n")) continue;
    plain += text[index] == '\n' || text[index] == '\r' ? ' ' : text[index];
    if (quoted && text[index] == '"') ++index;
  }
  return plain;
}

std::vector<Cell> split_all_cells(std::string_view line, char delimiter,
                                  std::size_t named_columns) {
  const bool spaces = delimiter == any_space;
  const std::string_view delimiters = spaces ? " \t" : std::string_view(&delimiter, 1);
  const auto is_delimiter = [&](char at) { return at == delimiter || (spaces && at == '\t'); };
  std::vector<Cell> cells;
  for (bool more = true; more; more = more && !take_front(line, 1).empty()) {
    take_front(line, line.find_first_not_of(delimiter == '\t' ? " " : " \t"));
    if (const auto cell = line.starts_with('"') ? take_quoted(line, delimiters) : std::nullopt) {
      cells.push_back(*cell);
      continue;
    }
    const auto length = std::ranges::find_if(line, is_delimiter) - line.begin();
    std::string_view text = trimmed(take_front(line, static_cast<std::size_t>(length)));
    const bool is_name =
        cells.size() < named_columns && text.size() > 1 && text[0] == '#' && text[1] != ' ';
    if (const std::size_t hash = text.find('#');
        hash != npos && !is_name && is_comment(text.substr(hash))) {
      const std::string_view before = trimmed(text.substr(0, hash));
      more = !parse_number(before.empty() && !cells.empty() ? cells.back().text : before);
      if (!more) text = before;
    }
    if (!spaces || !text.empty()) cells.push_back({text});
  }
  return cells;
}

std::vector<Cell> split_cells(std::string_view line, char delimiter, std::size_t named_columns) {
  std::vector<Cell> cells = split_all_cells(line, delimiter, named_columns);
  while (!cells.empty() && cells.back().text.empty()) cells.pop_back();
  return cells;
}

char choose_delimiter(std::span<const TextLine> lines) {
  const auto last = lines.last(std::min<std::size_t>(lines.size(), 3));
  char best = any_space;
  std::size_t most = 0;
  for (const char delimiter : all_delimiters) {
    const Fit fit = fit_of(last, delimiter);
    if (fit.split && !fit.mistyped) return delimiter;
    if (fit.numbers <= most) continue;
    best = delimiter;
    most = fit.numbers;
  }
  return best;
}

bool is_placeholder(std::string_view text) {
  if (text.empty()) return false;
  if (text.find_first_not_of("-*?._#/\u2013\u2014") == npos) return true;
  static constexpr std::array<std::string_view, 16> words = {
      "null", "none", "nil",     "nd",      "n.d.",   "n.a.",      "<na>", "nat",
      "tbd",  "tba",  "missing", "unknown", "nodata", "undefined", "err",  "error"};
  return std::ranges::count(words, lower_case(text)) > 0 ||
         (text.starts_with('#') && !is_comment(text));
}

std::size_t count_numbers(std::span<const Cell> cells) {
  return static_cast<std::size_t>(std::ranges::count_if(
      cells, [](const Cell& cell) { return parse_number(cell.text).has_value(); }));
}

}  // namespace amarch::formats
