// The last row sets the pattern: which columns are numbers and which are text. Lines at the top are
// a title or a header only while they could not be a row. So a mistyped row is reported, and never
// skipped.
#include "text_table.hpp"

#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "ascii.hpp"
#include "text_number.hpp"

namespace amarch::formats {
namespace {

using Texts = std::vector<std::string>;

/// How many of the words we know as headings; 0 unless one of them is a coordinate.
std::size_t known_headings(const Texts& texts) {
  std::size_t known = 0;
  bool has_coordinate = false;
  for (const std::string& text : texts) {
    const Heading heading = heading_of(text);
    known += heading.meaning != Meaning::unknown ? 1 : 0;
    has_coordinate |= heading.is_coordinate();
  }
  return has_coordinate ? known : 0;
}

bool is_surely_header(const Texts& texts) {
  const std::size_t known = known_headings(texts);
  return known > 0 &&
         (3 * known >= 2 * texts.size() || known >= 3 || (known == 1 && texts.size() == 2));
}

/// Between spaces, a unit such as "(m)" belongs to the word before it. So does the second word of
/// "station name" or "start time", where there would otherwise be too many.
Texts joined_headings(const Texts& words, std::size_t columns) {
  Texts joined;
  for (const std::string& word : words) {
    if (!joined.empty() && word.find_first_of("([{") == 0)
      joined.back() += ' ' + word;
    else
      joined.push_back(word);
  }
  for (std::size_t next = 1; next < joined.size() && joined.size() > columns; ++next) {
    const Meaning meaning = heading_of(joined[next]).meaning;
    if ((meaning != Meaning::name && meaning != Meaning::time) ||
        heading_of(joined[next - 1]).meaning != meaning)
      continue;
    joined[next - 1] += ' ' + joined[next];
    joined.erase(joined.begin() + static_cast<std::ptrdiff_t>(next));
  }
  return joined;
}

/// Such as the dashes under a header.
bool is_rule(std::string_view line) {
  return line.find_first_not_of("-=_+|:~,; \t") == npos &&
         (line.find("---") != npos || line.find("==") != npos || line.find("___") != npos);
}

}  // namespace

std::string lines_text(std::span<const TextLine> lines) {
  constexpr std::size_t most_shown = 5;
  std::string text = lines.size() == 1 ? "line" : "lines";
  for (std::size_t next = 0; next < std::min(lines.size(), most_shown); ++next)
    text += fmt::format("{} {}", next == 0 ? "" : ",", lines[next].number);
  if (lines.size() > most_shown) text += fmt::format(" and {} more", lines.size() - most_shown);
  return text;
}

TextTable::TextTable(const InputFile& input, FileText text, TableKind kind, bool empty_rows_count)
    : file(input),
      code_page_guessed(text.code_page_guessed),
      kind_(kind),
      text_(std::move(text.utf8)) {
  TextLines lines = split_lines(text_);
  delimiter = choose_delimiter(lines.content);
  find_pattern(lines.content);

  const std::span<const TextLine> content = lines.content;
  const std::size_t first_row = review_preamble(content, find_header(content, lines.comments));
  rows.assign(content.begin() + static_cast<std::ptrdiff_t>(first_row), content.end());
  if (kind == TableKind::stations) warn_of_rows_in(lines.comments);
  review_empty_rows(std::move(lines.empty_rows), first_row == 0 ? 0 : content[first_row - 1].number,
                    empty_rows_count);

  const auto count = std::ranges::find_if(content.first(first_row), [this](const TextLine& line) {
    return is_count(line, line.number < header_line_);
  });
  if (count == content.first(first_row).end()) return;
  if (const std::string_view said = split_cells(count->text, delimiter)[0].text;
      parse_plain<std::size_t>(said) != rows.size()) {
    // Above a header it might be a title, such as a year.
    if (count->number > header_line_ || header_is_comment_)
      file.fail("line {}: {} is neither a whole row, nor the count of the {} rows below it",
                count->number, excerpt(said), rows.size());
    file.warn("line {} is skipped: {} is not the count of the {} rows", count->number,
              excerpt(said), rows.size());
  }
}

Cells TextTable::cells(const TextLine& row) const {
  Cells all = split_cells(row.text, delimiter, kind_ == TableKind::stations ? headings.size() : 0);
  if (delimiter != any_space || kind_ == TableKind::matrix || all.size() == headings.size())
    return all;
  const auto is_word = [](const Cell& cell) {
    return !cell.quoted && !parse_number(cell.text) && !is_placeholder(cell.text) &&
           !starts_like_number(cell.text);
  };
  // Under a header, only as many as are too many.
  std::size_t excess = all.size() > headings.size() ? all.size() - headings.size() : 0;
  Cells joined;
  for (std::size_t next = all.size(); next-- > 0;) {
    if (excess > 0 && !joined.empty() && is_word(all[next]) && !joined.back().quoted &&
        !parse_number(all[next + 1].text) && !is_placeholder(all[next + 1].text)) {
      joined.back().text = {all[next].text.begin(), joined.back().text.end()};
      --excess;
    } else {
      joined.push_back(all[next]);
    }
  }
  std::ranges::reverse(joined);
  return joined;
}

bool TextTable::header_may_be_title() const {
  if (delimiter != any_space || headings.size() < 2 || is_surely_header(headings)) return false;
  return !heading_of(headings[0]).is_coordinate() &&
         heading_of(headings[1]).meaning != Meaning::speed;
}

std::string TextTable::column_name(std::size_t column) const {
  return column < headings.size() && !headings[column].empty() ? excerpt(headings[column])
                                                               : std::to_string(column + 1);
}

void TextTable::refuse_cell(std::size_t line, std::size_t column, const Cell& cell,
                            std::string_view advice) const {
  if (cell.text.empty()) file.fail("line {}: column {} is empty{}", line, column + 1, advice);
  file.fail("line {}: {} in column {} is not a number{}", line, excerpt(cell.text), column + 1,
            advice);
}

void TextTable::refuse_length(const TextLine& row, std::size_t count) const {
  if (count > headings.size() && !headings.empty())
    file.fail("line {} has {} cells, but the header on line {} has {}", row.number, count,
              header_line_, headings.size());
  file.fail("line {} has {} cells, but line {} has {}", row.number, count, pattern_line,
            pattern.size());
}

void TextTable::find_pattern(std::span<const TextLine> lines) {
  for (std::size_t index = lines.size(); index-- > 0;) {
    pattern = cells(lines[index]);
    pattern_line = lines[index].number;
    pattern_text_ = lines[index].text;
    if (count_numbers(pattern) > 0) return;
  }
  if (lines.empty()) file.fail("holds only comments and blank lines");
  file.fail("holds no row of numbers; line {} is {}", lines.back().number,
            excerpt(lines.back().text));
}

/// A spreadsheet gives a count empty cells too, but only a header tells that from a row.
bool TextTable::is_count(const TextLine& line, bool before_header) const {
  const Cells found = (before_header ? split_cells : split_all_cells)(line.text, delimiter, 0);
  return pattern.size() > 1 && found.size() == 1 && parse_plain<std::size_t>(found[0].text);
}

/// Whether the line might be a row, whole or mistyped. A title may hold a number or two.
bool TextTable::could_be_row(const TextLine& line, bool before_header) const {
  for (const char other : all_delimiters) {
    const Cells found = split_cells(line.text, other);
    if (2 * count_numbers(found) > found.size()) return true;
  }
  const Cells found = cells(line);
  if (found.size() == 1 && pattern.size() == 1) return starts_like_number(found[0].text);
  if (before_header || count_numbers(found) == 0) return false;
  return found.size() == pattern.size() || delimiter != any_space ||
         count_numbers(found) >= std::max<std::size_t>(2, count_numbers(pattern)) ||
         (!parse_number(pattern[0].text) && parse_number(found.back().text));
}

/// Whether it has a placeholder or nothing wherever the pattern has a number.
bool TextTable::is_row_of_placeholders(const TextLine& line) const {
  const Cells found = delimiter == any_space ? cells(line) : split_all_cells(line.text, delimiter);
  for (std::size_t column = 0; column < pattern.size(); ++column) {
    if (!parse_number(pattern[column].text)) continue;
    if (column >= found.size()) return false;
    const std::string_view text = found[column].text;
    // Numbers may be the names of the rows, and this one's be a word.
    const bool is_name =
        column < headings.size() && heading_of(headings[column]).meaning == Meaning::name;
    if (!text.empty() && !is_placeholder(text) && !is_name) return false;
  }
  return !is_rule(line.text);
}

/// Whether these can head the pattern's columns. R leaves out the heading of the names, which this
/// adds.
bool TextTable::fits(Texts& found) const {
  const std::size_t width = split_all_cells(pattern_text_, delimiter, found.size()).size();
  if (delimiter == any_space) found = joined_headings(found, width);
  if (found.size() == pattern.size() || (delimiter != any_space && found.size() == width))
    return true;
  const bool sure = is_surely_header(found);
  if (sure && found.size() == width) return true;
  const bool starts_with_names =
      !parse_number(pattern[0].text) || (pattern[0].quoted && !pattern.back().quoted);
  if (found.size() + 1 == pattern.size() && starts_with_names &&
      heading_of(found[0]).meaning != Meaning::name) {
    found.emplace(found.begin());
    return true;
  }
  return sure && (found.size() > pattern.size() ||
                  count_numbers(std::span(pattern).subspan(found.size())) == 0);
}

/// None if the line cannot be the header.
Texts TextTable::as_headings(const TextLine& line) const {
  if (is_rule(line.text)) return {};
  const auto texts_by = [&](char by) {
    Texts texts;
    std::ranges::transform(split_cells(line.text, by), std::back_inserter(texts), &Cell::unescaped);
    return texts;
  };
  // pandas numbers its columns, after an empty heading for its index.
  if (Texts texts = texts_by(delimiter); texts.size() >= std::max<std::size_t>(pattern.size(), 2) &&
                                         texts[0].empty() && counts_up(std::span(texts).subspan(1)))
    return texts;
  const auto split = [&](char by) {
    Texts texts = texts_by(by);
    const bool is_text = !texts.empty() && count_numbers(split_cells(line.text, by)) == 0 &&
                         (texts.size() > 1 || !starts_like_number(texts[0]));
    return is_text && fits(texts) ? texts : Texts();
  };
  if (Texts found = split(delimiter); !found.empty())
    return is_row_of_placeholders(line) && !is_surely_header(found) ? Texts() : found;
  // As numpy.savetxt writes it, if given a header with commas but no delimiter.
  for (const char other : all_delimiters)
    if (Texts found = split(other); is_surely_header(found)) return found;
  return {};
}

/// As numpy.savetxt and many programs write it. A comment is taken only for words that we know.
void TextTable::try_as_header(TextLine comment) {
  // Such as "columns: x z".
  if (const std::size_t colon = comment.text.find(": "); colon != npos)
    comment.text.remove_prefix(colon + 1);
  Texts found = as_headings(comment);
  if (!is_surely_header(found) ||
      found.size() > split_all_cells(pattern_text_, delimiter, found.size()).size())
    return;
  headings = std::move(found);
  header_line_ = comment.number;
  header_is_comment_ = true;
}

void TextTable::take_better_header(Texts found, std::size_t line) {
  // A line of units may follow the headings, and a title of as many words precede them.
  const bool follows_title = delimiter == any_space && !is_surely_header(headings) &&
                             !headings.empty() && heading_of(headings[0]).meaning != Meaning::name;
  const bool follows_comment = header_is_comment_ && is_surely_header(found);
  if (!headings.empty() && known_headings(found) <= known_headings(headings) && !follows_title &&
      !follows_comment)
    return;
  headings = std::move(found);
  header_line_ = line;
  header_is_comment_ = false;
}

/// Returns the index of the first line that could be a row.
std::size_t TextTable::find_header(std::span<const TextLine> lines,
                                   std::span<const TextLine> comments) {
  bool counted = false;
  for (std::size_t index = 0;; ++index) {
    const TextLine& line = lines[index];
    for (; !comments.empty() && comments[0].number < line.number; comments = comments.subspan(1))
      if (header_is_comment_ || !is_surely_header(headings)) try_as_header(comments[0]);
    if (line.number == pattern_line) return index;

    const bool before_header = !as_headings(lines[index + 1]).empty();
    const bool after_header = is_surely_header(headings) && !(header_is_comment_ && before_header);
    if (!counted && is_count(line, before_header) && (header_is_comment_ || !after_header))
      counted = true;
    else if (Texts found = as_headings(line); !found.empty())
      take_better_header(std::move(found), line.number);
    else if (after_header ? count_numbers(cells(line)) > 0 || could_be_row(line, false)
                          : could_be_row(line, before_header))
      return index;
  }
}

/// False unless the line gives a unit, or nothing, for each column but the names.
bool TextTable::add_units(const TextLine& line) {
  const Cells found = split_cells(line.text, delimiter);
  if (found.size() > headings.size()) return false;
  // Between spaces, nothing stands for the names.
  const std::size_t first = delimiter == any_space ? headings.size() - found.size() : 0;
  Texts units(headings.size());
  for (std::size_t column = first; column < first + found.size(); ++column) {
    std::string text = found[column - first].unescaped();
    std::erase_if(text, [](char letter) { return std::string_view("()[]").find(letter) != npos; });
    units[column] = unit_of(text);
    if (units[column].empty() && !text.empty() && text != "-" &&
        !lower_case(text).starts_with("unit"))
      return false;
  }
  if (std::ranges::count(units, "") == std::ssize(units)) return false;
  for (std::size_t column = 0; column < units.size(); ++column)
    if (!units[column].empty()) headings[column] += fmt::format(" ({})", units[column]);
  return true;
}

/// Looks again at the `count` lines above the rows. Returns the index of the first row.
std::size_t TextTable::review_preamble(std::span<const TextLine> content, std::size_t count) {
  for (std::size_t index = 0; index < count; ++index) {
    const TextLine& line = content[index];
    if (line.number <= header_line_ || is_rule(line.text) || is_count(line, false)) continue;
    const Cells found = split_cells(line.text, delimiter);
    const bool has_placeholder = std::ranges::any_of(found, is_placeholder, &Cell::text);
    if (is_row_of_placeholders(line)) {
      // A spreadsheet gives a title empty cells too.
      if (has_placeholder || !headings.empty()) return index;
      file.warn("line {} is skipped as a title, though it could be a row without numbers: {}",
                line.number, excerpt(line.text));
    } else if (!headings.empty()) {
      if (!add_units(line))
        file.warn("line {} is skipped, since it is no row of numbers: {}", line.number,
                  excerpt(line.text));
    } else if (line.text.find("***") != npos) {
      // Fortran's fields run together when they overflow, and then fill a line like the others.
      if (line.text.size() == content[index + 1].text.size() &&
          line.text.find_first_not_of("* ") == npos && index + 1 == count)
        return index;
      file.warn(
          "line {} is skipped as a title, though its asterisks could be numbers that did not fit",
          line.number);
    } else if (starts_like_number(found.empty() ? "" : found[0].text) &&
               line.text.find_first_not_of("0123456789+-.,;|eEdD \t") == npos) {
      file.warn(
          "line {} is skipped as a title, though it could be numbers that have run together: {}",
          line.number, excerpt(line.text));
    } else {
      Texts words;
      for (const Cell& cell : found) words.push_back(cell.unescaped());
      if (is_surely_header(words))
        file.warn("line {} is skipped: it has {} headings, but line {} has {} cells", line.number,
                  words.size(), pattern_line, pattern.size());
    }
  }
  return count;
}

void TextTable::warn_of_rows_in(std::span<const TextLine> comments) const {
  std::vector<TextLine> like_rows;
  for (const TextLine& comment : comments) {
    // A space after the mark is the sign of a comment that was meant.
    if (comment.text.starts_with(' ') || comment.number == header_line_) continue;
    const Cells found = split_all_cells(comment.text, delimiter);
    const auto is_value = [](const Cell& cell) {
      return parse_number(cell.text) || is_placeholder(cell.text);
    };
    const auto values = static_cast<std::size_t>(std::ranges::count_if(found, is_value));
    if (!is_rule(comment.text) && values > 0 &&
        (found.size() == std::max(pattern.size(), headings.size()) || 2 * values >= found.size()))
      like_rows.push_back(comment);
  }
  if (!like_rows.empty())
    file.warn(
        "{} skipped as comments, though they look like rows; put a name that starts with #, % or ! "
        "in double quotes",
        lines_text(like_rows));
}

void TextTable::review_empty_rows(std::vector<TextLine> lines, std::size_t last_title, bool count) {
  std::erase_if(lines, [&](const TextLine& line) {
    const std::size_t width = split_all_cells(line.text, delimiter).size();
    return line.number < last_title || width < pattern.size();
  });
  if (lines.empty()) return;
  if (!count)
    return file.warn(
        "{} left out for having only empty cells{}", lines_text(lines),
        kind_ == TableKind::matrix ? "; if those are rows of NaN, give --nodata nan" : "");
  file.warn("{} read as rows of NaN for having only empty cells", lines_text(lines));
  rows.insert(rows.end(), lines.begin(), lines.end());
  std::ranges::sort(rows, {}, &TextLine::number);
}

}  // namespace amarch::formats
