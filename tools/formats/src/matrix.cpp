// A text table as an array. As with numpy.loadtxt, a single row or column has one axis.
#include "matrix.hpp"

#include <amarch/formats/headings.hpp>
#include <amarch/formats/memory.hpp>

#include <algorithm>
#include <cmath>

#include "decimal_marks.hpp"
#include "readers.hpp"
#include "text_table.hpp"
#include "values.hpp"

namespace amarch::formats {
namespace {

class MatrixParser {
 public:
  MatrixParser(const TextTable& table, const ReadOptions& options)
      : table_(table), options_(options), width_(table.pattern.size()) {
    if (options.empty_is_nan) {
      for (const TextLine& row : table.rows) width_ = std::max(width_, table.cells(row).size());
      if (table.headings.size() <= all_cells(table.rows[0]).size())
        width_ = std::max(width_, table.headings.size());
    }
    find_labels();
  }

  NumberTable parse() {
    if (has_labels_ && width_ == 1) table_.file.fail("has names but no numbers");
    result_.columns = width_ - (has_labels_ ? 1 : 0);
    refuse_counting_row();
    // Each cell takes a letter, so a ragged file cannot claim more.
    const std::size_t count = std::min(table_.rows.size() * result_.columns, table_.bytes() + 1);
    require_memory(static_cast<double>(count) * sizeof(double),
                   "reading " + table_.file.path().string());
    result_.values.reserve(count);
    for (std::size_t column = has_labels_ ? 1 : 0; column < table_.pattern.size(); ++column)
      number_in(table_.pattern_line, column, table_.pattern[column]);
    for (std::size_t row = 0; row < table_.rows.size(); ++row) {
      if (options_.progress)
        options_.progress(static_cast<double>(row) / static_cast<double>(table_.rows.size()));
      add_row(table_.rows[row]);
    }
    marks_.settle(table_.file, table_.delimiter, result_.values);

    if (table_.headings.size() > width_)
      table_.file.warn("column {} is left out, since it is empty", table_.column_name(width_));
    else if (ends_empty_)
      table_.file.warn("every row ends in an empty cell, which is left out");
    if (table_.headings.size() >= width_ && !table_.header_may_be_title())
      result_.headings.assign(table_.headings.begin() + (has_labels_ ? 1 : 0),
                              table_.headings.begin() + static_cast<std::ptrdiff_t>(width_));
    return std::move(result_);
  }

 private:
  [[nodiscard]] Cells all_cells(const TextLine& row) const {
    return split_all_cells(row.text, table_.delimiter);
  }

  void find_labels() {
    const std::string_view first = table_.pattern[0].text;
    if (table_.headings.size() > 1) {
      const Heading heading = heading_of(table_.headings[0]);
      // Between spaces, a title such as "Site A speeds" must not cost a matrix its first column.
      labels_declared_ = heading.meaning == Meaning::name &&
                         (table_.delimiter != any_space || heading.word.empty());
    }
    has_labels_ =
        labels_declared_ || !(parse_number(first) || (first.empty() && options_.empty_is_nan));
    if (has_labels_ && !labels_declared_ && first.empty())
      table_.file.warn("column 1 is left out, since it is empty; if it is NaN, give --nodata nan");
  }

  void refuse_counting_row() const {
    const Cells first = table_.cells(table_.rows[0]);
    if (!table_.headings.empty() || table_.delimiter == any_space || table_.rows.size() < 2 ||
        first.size() < 3)
      return;
    const Cells second = table_.cells(table_.rows[1]);
    std::vector<std::string_view> texts(first.size());
    std::ranges::transform(first, texts.begin(), &Cell::text);
    if (counts_up(texts) && !second.empty() && second[0].text != std::to_string(first.size()))
      table_.file.fail(
          "line {}: 0, 1, 2, ... could be values or column labels; start the line with 0.0 "
          "for values, or with # for labels",
          table_.rows[0].number);
  }

  TextNumber number_in(std::size_t line, std::size_t column, const Cell& cell) const {
    if (const auto number = parse_number(cell.text)) return *number;
    if (cell.text.empty() && options_.empty_is_nan) return {NAN};
    table_.refuse_cell(line, column, cell,
                       cell.text.empty() ? "; --nodata nan makes obstacles of empty cells" : "");
  }

  void check_label(const TextLine& row, const Cell& label) const {
    if (labels_declared_) return;
    if (parse_number(label.text)) number_in(table_.pattern_line, 0, table_.pattern[0]);
    if (starts_like_number(label.text) || is_placeholder(label.text))
      table_.refuse_cell(row.number, 0, label);
  }

  void add_row(const TextLine& row) {
    Cells cells = all_cells(row);
    ends_empty_ &= cells.size() > width_;
    while (cells.size() > width_ && cells.back().text.empty()) cells.pop_back();
    if (has_labels_ && cells.size() == width_) check_label(row, cells[0]);
    for (std::size_t column = has_labels_ ? 1 : 0; column < std::min(cells.size(), width_);
         ++column) {
      const TextNumber number = number_in(row.number, column, cells[column]);
      marks_.note(number, cells[column].text, row.number, result_.values.size());
      result_.values.push_back(number.value);
    }
    if (cells.size() != width_) table_.refuse_length(row, cells.size());
  }

  const TextTable& table_;
  const ReadOptions& options_;
  std::size_t width_;
  /// Whether the first column holds the rows' labels, and whether its heading says so.
  bool has_labels_ = false;
  bool labels_declared_ = false;
  bool ends_empty_ = true;
  DecimalMarks marks_;
  NumberTable result_;
};

}  // namespace

StoredArray read_matrix(InputFile& file, const ReadOptions& options) {
  const NumberTable table =
      MatrixParser(TextTable(file, TableKind::matrix, options.empty_is_nan), options).parse();
  const auto rows = static_cast<std::int64_t>(table.rows());
  const auto columns = static_cast<std::int64_t>(table.columns);
  const bool list = rows == 1 || columns == 1;
  Shape shape = list ? Shape{rows * columns} : Shape{rows, columns};
  // Rows may be stacked into planes, but never cut up.
  if (!options.shape.empty() && (list || options.shape.back() == columns) &&
      stored_size(file, options.shape, 1) == table.values.size()) {
    shape = options.shape;
  } else {
    if (auto grid = grid_from_points(file, table, options)) return std::move(*grid);
    review_matrix(file, table, options);
  }
  Array array = allocate(file, shape, {'f', 8}, options);
  std::ranges::copy(table.values, std::get<Buffer<double>>(array.data).begin());
  return {std::move(array), "text"};
}

}  // namespace amarch::formats
