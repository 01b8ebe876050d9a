// Finds the header and the rows of a text table, as people and spreadsheets write it. Every other
// line is a title, a comment or a count, or else gets a warning. docs/reference/tables.md has the
// rules.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "file_text.hpp"
#include "input_file.hpp"
#include "text_cells.hpp"

namespace amarch::formats {

using Cells = std::vector<Cell>;

class TextTable {
 public:
  /// `empty_rows_count` keeps rows of empty cells, which are otherwise left out with a warning.
  TextTable(InputFile& input, TableKind kind, bool empty_rows_count = false)
      : TextTable(input, read_text(input, kind), kind, empty_rows_count) {}
  /// For a file that has been read already.
  TextTable(const InputFile& input, FileText text, TableKind kind, bool empty_rows_count = false);
  TextTable(const TextTable&) = delete;
  TextTable& operator=(const TextTable&) = delete;
  ~TextTable() = default;

  /// Without the empty ones at the end. Between spaces, the words of one name are joined.
  [[nodiscard]] Cells cells(const TextLine& row) const;

  /// Between spaces, a title such as "Speeds at depth" may have a word for each column.
  [[nodiscard]] bool header_may_be_title() const;

  /// The column's heading in quotes, or else its number.
  [[nodiscard]] std::string column_name(std::size_t column) const;

  [[noreturn]] void refuse_cell(std::size_t line, std::size_t column, const Cell& cell,
                                std::string_view advice = "") const;
  [[noreturn]] void refuse_length(const TextLine& row, std::size_t count) const;

  [[nodiscard]] std::size_t bytes() const { return text_.size(); }

  const InputFile& file;
  char delimiter = any_space;
  /// At least one.
  std::vector<TextLine> rows;
  /// One for each column, or none. A line of units is added to them in brackets.
  std::vector<std::string> headings;
  /// The last row that holds a number, which the others are held against.
  Cells pattern;
  std::size_t pattern_line = 0;
  bool code_page_guessed = false;

 private:
  void find_pattern(std::span<const TextLine> lines);
  [[nodiscard]] bool is_count(const TextLine& line, bool before_header) const;
  [[nodiscard]] bool could_be_row(const TextLine& line, bool before_header) const;
  [[nodiscard]] bool is_row_of_placeholders(const TextLine& line) const;
  [[nodiscard]] std::vector<std::string> as_headings(const TextLine& line) const;
  [[nodiscard]] bool fits(std::vector<std::string>& found) const;
  void try_as_header(TextLine comment);
  void take_better_header(std::vector<std::string> found, std::size_t line);
  std::size_t find_header(std::span<const TextLine> lines, std::span<const TextLine> comments);
  std::size_t review_preamble(std::span<const TextLine> content, std::size_t count);
  bool add_units(const TextLine& line);
  void warn_of_rows_in(std::span<const TextLine> comments) const;
  void review_empty_rows(std::vector<TextLine> lines, std::size_t last_title, bool count);

  const TableKind kind_;
  std::string text_;
  std::string_view pattern_text_;
  /// 0 without a header.
  std::size_t header_line_ = 0;
  bool header_is_comment_ = false;
};

/// Such as "line 3" or "lines 3, 4, 7 and 12 more".
std::string lines_text(std::span<const TextLine> lines);

/// Whether the texts are 0, 1, 2 and so on, as pandas labels unnamed columns.
template <class Texts>
bool counts_up(const Texts& texts) {
  std::size_t next = 0;
  for (const std::string_view text : texts)
    if (text != std::to_string(next++)) return false;
  return next > 0;
}

}  // namespace amarch::formats
