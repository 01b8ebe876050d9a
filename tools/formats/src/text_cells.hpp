// From text to lines, and from a line to its cells.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::formats {

struct TextLine {
  std::string_view text;
  /// From 1.
  std::size_t number = 0;
};

/// The lines that are neither comments nor blank. Any of CR, LF and CRLF ends one, outside quotes.
std::vector<TextLine> content_lines(std::string_view text);

/// Stands for any run of spaces and tabs.
inline constexpr char any_space = ' ';

struct Cell {
  /// Trimmed, and without its quotes; quotes inside are still doubled.
  std::string_view text;
  bool quoted = false;

  /// With a space for each line break.
  [[nodiscard]] std::string unescaped() const;
};

/// Drops a comment after a number, and empty cells at the end.
std::vector<Cell> split_cells(std::string_view line, char delimiter);

/// Of semicolon, tab, comma and `any_space`, the one that makes numbers of the last lines.
char choose_delimiter(std::span<const TextLine> lines);

std::size_t count_numbers(std::span<const Cell> cells);

}  // namespace amarch::formats
