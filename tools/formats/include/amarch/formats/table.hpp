// Text tables, as people and spreadsheets write them. docs/formats.md lists the spellings.
#pragma once

#include <amarch/formats/file_error.hpp>

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::formats {

/// All text is UTF-8.
struct Table {
  /// How many columns hold numbers; at least one.
  std::size_t columns = 0;
  /// Those numbers, row by row; at least one row.
  std::vector<double> values;
  /// The line of the file that each row is on, from 1.
  std::vector<std::size_t> lines;
  /// One for each row, from the first column of text; or none.
  std::vector<std::string> names;
  /// One for each column of numbers, or none.
  std::vector<std::string> headings;
  /// The file is not Unicode, so its names were read as Windows-1252.
  bool code_page_guessed = false;
};

/// Throws `FileError`, with the line and the cause.
Table read_table(const std::filesystem::path& path);

/// `name` as a CSV cell that a spreadsheet shows as text and never runs as a formula.
std::string csv_text(std::string_view name);

}  // namespace amarch::formats
