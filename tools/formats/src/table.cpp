// The last row sets the pattern: which columns are numbers and which are text. Lines at the top are
// a title or a header only while they could not be a row, and all after them must fit the pattern.
// So a mistyped row is reported, and never skipped.
#include <amarch/formats/memory.hpp>
#include <amarch/formats/table.hpp>

#include <algorithm>
#include <array>

#include "ascii.hpp"
#include "decimal_marks.hpp"
#include "table_parser.hpp"
#include "text_cells.hpp"
#include "text_decoding.hpp"
#include "text_number.hpp"

namespace amarch::formats {
namespace {

using Cells = std::vector<Cell>;

struct DecodedText {
  std::string utf8;
  bool guessed;
};

DecodedText read_text(InputFile& file, TableKind kind) {
  const auto is_control = [](unsigned char at) {
    return at < ' ' && !is_space(static_cast<char>(at));
  };
  const auto refuse = [&] {
    file.fail(
        "not text, or in a format that its name does not show; for raw binary, give --shape "
        "and --dtype");
  };
  // Early, so that a large binary file is not read whole.
  constexpr std::size_t sample = 4096;
  const std::string start = utf8_of(std::string(file.peek(sample)));
  if (std::ranges::count_if(start, [&](char at) { return at != 0 && is_control(at); }) > 64)
    refuse();

  std::string bytes = file.take_rest();
  const bool guessed = kind == TableKind::list && is_legacy_text(bytes);
  std::string text = utf8_of(std::move(bytes));
  if (text.ends_with('\x1A')) text.pop_back();  // how DOS ends a file
  if (std::ranges::any_of(text, is_control)) refuse();
  return {std::move(text), guessed};
}

/// Whether a column under this heading holds names, even if they are numbers.
bool heads_names(const Cell& heading) {
  static constexpr std::array<std::string_view, 14> words = {
      "",       "name", "id",   "label",    "code",    "no",    "index",
      "source", "shot", "site", "receiver", "station", "event", "well"};
  std::string text = lower_case(heading.text);
  if (text.ends_with('.')) text.pop_back();
  const std::string_view last_word = std::string_view(text).substr(text.find_last_of("_ ") + 1);
  return std::ranges::find(words, text) != words.end() || last_word == "id" || last_word == "name";
}

/// Whether the cells are 0, 1, 2 and so on, as pandas labels unnamed columns.
bool counts_up(std::span<const Cell> cells) {
  for (std::size_t index = 0; index < cells.size(); ++index)
    if (cells[index].text != std::to_string(index)) return false;
  return !cells.empty();
}

class TableParser {
 public:
  TableParser(InputFile& file, TableKind kind)
      : file_(file),
        kind_(kind),
        text_(read_text(file, kind)),
        lines_(content_lines(text_.utf8)),
        delimiter_(choose_delimiter(lines_)) {
    find_pattern();
  }

  Table parse(const Progress& progress) {
    const std::size_t first_row = skip_preamble();
    const std::span<const TextLine> rows = std::span(lines_).subspan(first_row);
    if (kind_ == TableKind::matrix) check_matrix(rows);
    table_.columns = static_cast<std::size_t>(std::ranges::count(is_text_, false));
    if (table_.columns == 0) file_.fail("has names but no numbers");
    // Each number takes two letters, so a ragged file cannot claim more.
    const std::size_t count = std::min(rows.size() * table_.columns, text_.utf8.size() / 2 + 1);
    require_memory(static_cast<double>(count) * sizeof(double), "reading " + file_.path().string());
    table_.values.reserve(count);
    for (const TextLine& row : rows) {
      if (progress)
        progress(static_cast<double>(table_.lines.size()) / static_cast<double>(rows.size()));
      add_row(row);
    }
    marks_.settle(file_, delimiter_, table_.values);
    table_.code_page_guessed = text_.guessed;
    return std::move(table_);
  }

 private:
  /// Between spaces, the words of one name are joined.
  [[nodiscard]] Cells row_cells(const TextLine& line) const {
    Cells cells = split_cells(line.text, delimiter_);
    if (delimiter_ != any_space || kind_ == TableKind::matrix) return cells;
    const auto is_word = [](const Cell& cell) { return !cell.quoted && !parse_number(cell.text); };
    Cells joined;
    for (const Cell& cell : cells) {
      if (joined.empty() || !is_word(cell) || !is_word(joined.back()))
        joined.push_back(cell);
      else
        joined.back().text = {joined.back().text.begin(), cell.text.end()};
    }
    return joined;
  }

  void find_pattern() {
    for (std::size_t index = lines_.size(); index-- > 0;) {
      pattern_ = row_cells(lines_[index]);
      if (count_numbers(pattern_) == 0) continue;
      pattern_line_ = lines_[index].number;
      for (const Cell& cell : pattern_) is_text_.push_back(!parse_number(cell.text));
      return;
    }
    if (lines_.empty()) file_.fail("holds only comments and blank lines");
    file_.fail("holds no row of numbers; line {} is {}", lines_.back().number,
               excerpt(lines_.back().text));
  }

  /// R leaves out the heading of the names.
  [[nodiscard]] bool is_header(const Cells& cells) const {
    if (cells.size() + 1 == pattern_.size())
      return (is_text_[0] || (pattern_[0].quoted && !pattern_.back().quoted)) &&
             count_numbers(cells) == 0;
    if (cells.size() != pattern_.size()) return false;
    if (cells[0].text.empty() && counts_up(std::span(cells).subspan(1))) return true;
    return count_numbers(cells) == 0 && (cells.size() > 1 || !starts_like_number(cells[0].text));
  }

  /// Whether the line might be a row, whole or mistyped. A title may hold a number or two.
  [[nodiscard]] bool could_be_row(const TextLine& line, bool before_header) const {
    for (const char delimiter : {';', '\t', ',', any_space}) {
      const Cells cells = split_cells(line.text, delimiter);
      if (2 * count_numbers(cells) > cells.size()) return true;
    }
    const Cells cells = row_cells(line);
    if (cells.size() == 1 && pattern_.size() == 1) return starts_like_number(cells[0].text);
    if (before_header || count_numbers(cells) == 0) return false;
    return cells.size() == pattern_.size() || delimiter_ != any_space ||
           (is_text_[0] && parse_number(cells.back().text));
  }

  /// Returns the index of the first row.
  std::size_t skip_preamble() {
    const auto header_cells = [&](std::size_t index) {
      return split_cells(lines_[index].text, delimiter_);
    };
    Cells header;
    std::size_t index = 0;
    for (; lines_[index].number != pattern_line_; ++index) {
      Cells cells = header_cells(index);
      if (is_header(cells)) {
        if (cells.size() < pattern_.size()) cells.insert(cells.begin(), Cell());
        // A line of units may follow the headings, and a title of as many words precede them.
        if (header.empty() || (delimiter_ == any_space && !heads_names(header[0]))) header = cells;
      } else if (could_be_row(lines_[index], is_header(header_cells(index + 1)))) {
        break;
      }
    }
    // Between spaces, a title such as "Site A speeds" must not cost a matrix its first column.
    const bool may_be_title = kind_ == TableKind::matrix && delimiter_ == any_space;
    names_declared_ =
        header.size() > 1 && (may_be_title ? header[0].text.empty() : heads_names(header[0]));
    if (names_declared_) is_text_[0] = true;
    for (std::size_t column = 0; column < header.size(); ++column)
      if (!is_text_[column]) table_.headings.push_back(header[column].unescaped());
    has_header_ = !header.empty();
    return index;
  }

  [[noreturn]] void refuse_cell(std::size_t line, std::size_t column, const Cell& cell) const {
    if (cell.text.empty()) file_.fail("line {}: column {} is empty", line, column + 1);
    const bool may_be_name = column == 0 && kind_ == TableKind::list;
    file_.fail("line {}: {} in column {} is not a number{}", line, excerpt(cell.text), column + 1,
               may_be_name ? "; if that column holds names, head it 'name'" : "");
  }

  void check_matrix(std::span<const TextLine> rows) const {
    for (std::size_t column = 1; column < pattern_.size(); ++column)
      if (is_text_[column]) refuse_cell(pattern_line_, column, pattern_[column]);
    const Cells first = row_cells(rows[0]);
    if (has_header_ || delimiter_ == any_space || rows.size() < 2 || first.size() < 3) return;
    const Cells second = row_cells(rows[1]);
    if (counts_up(first) && !second.empty() && second[0].text != std::to_string(first.size()))
      file_.fail(
          "line {}: 0, 1, 2, ... could be values or column labels; start the line with 0.0 "
          "for values, or with # for labels",
          rows[0].number);
  }

  void add_text(const TextLine& line, std::size_t column, const Cell& cell) {
    if (column != 0 || !names_declared_) {
      if (parse_number(cell.text)) refuse_cell(pattern_line_, column, pattern_[column]);
      if (kind_ == TableKind::matrix && starts_like_number(cell.text))
        refuse_cell(line.number, column, cell);
    }
    if (table_.names.size() < table_.lines.size()) table_.names.push_back(cell.unescaped());
  }

  void add_row(const TextLine& line) {
    const Cells cells = row_cells(line);
    table_.lines.push_back(line.number);
    for (std::size_t column = 0; column < std::min(cells.size(), pattern_.size()); ++column) {
      const Cell& cell = cells[column];
      if (is_text_[column]) {
        if (cells.size() == pattern_.size()) add_text(line, column, cell);
        continue;
      }
      const auto number = parse_number(cell.text);
      if (!number) refuse_cell(line.number, column, cell);
      marks_.note(*number, cell.text, line.number, table_.values.size());
      table_.values.push_back(number->value);
    }
    if (cells.size() != pattern_.size())
      file_.fail("line {} has {} cells, but line {} has {}", line.number, cells.size(),
                 pattern_line_, pattern_.size());
  }

  const InputFile& file_;
  const TableKind kind_;
  const DecodedText text_;
  const std::vector<TextLine> lines_;
  const char delimiter_;
  Cells pattern_;
  std::size_t pattern_line_ = 0;
  std::vector<bool> is_text_;
  bool has_header_ = false;
  bool names_declared_ = false;
  DecimalMarks marks_;
  Table table_;
};

}  // namespace

Table parse_table(InputFile& file, TableKind kind, const Progress& progress) {
  return TableParser(file, kind).parse(progress);
}

Table read_table(const std::filesystem::path& path) {
  InputFile file(path);
  return parse_table(file, TableKind::list);
}

}  // namespace amarch::formats
