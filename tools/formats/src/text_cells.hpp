// From text to lines, and from a line to its cells.
#pragma once

#include <array>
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

struct TextLines {
  std::vector<TextLine> content;
  /// Without the marks that start them.
  std::vector<TextLine> comments;
  /// Those that hold only delimiters and quotes, as spreadsheets and pandas write an empty row.
  std::vector<TextLine> empty_rows;
};

/// Any of CR, LF and CRLF ends a line, outside quotes. Blank lines are left out.
TextLines split_lines(std::string_view text);

/// Stands for any run of spaces and tabs.
inline constexpr char any_space = ' ';

struct Cell {
  /// Trimmed, and without its quotes; quotes inside are still doubled.
  std::string_view text;
  bool quoted = false;

  /// With a space for each line break.
  [[nodiscard]] std::string unescaped() const;
};

/// Drops a comment after a number. In the first `named_columns`, a cell such as #7 is no comment.
std::vector<Cell> split_all_cells(std::string_view line, char delimiter,
                                  std::size_t named_columns = 0);

/// Drops the empty cells at the end too.
std::vector<Cell> split_cells(std::string_view line, char delimiter, std::size_t named_columns = 0);

inline constexpr std::array all_delimiters = {';', '\t', '|', ',', any_space};

/// Of those, the one that makes numbers of the last lines.
char choose_delimiter(std::span<const TextLine> lines);

/// Whether it stands for a value that is missing or did not fit, as "-", "null" and "****" do.
bool is_placeholder(std::string_view text);

std::size_t count_numbers(std::span<const Cell> cells);

}  // namespace amarch::formats
