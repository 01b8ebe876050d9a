// A text table as an array. As with numpy.loadtxt, a single row or column has one axis.
#include <algorithm>

#include "readers.hpp"
#include "table_parser.hpp"
#include "values.hpp"

namespace amarch::formats {

StoredArray read_matrix(InputFile& file, const ReadOptions& options) {
  const Table table = parse_table(file, TableKind::matrix, options.progress);
  const std::int64_t rows = std::ssize(table.lines);
  const auto columns = static_cast<std::int64_t>(table.columns);
  const bool list = rows == 1 || columns == 1;
  Shape shape = list ? Shape{rows * columns} : Shape{rows, columns};
  // Rows may be stacked into planes, but never cut up.
  if (!options.shape.empty() && (list || options.shape.back() == columns) &&
      stored_size(file, options.shape, 1) == table.values.size())
    shape = options.shape;
  Array array = allocate(file, shape, {'f', 8}, options);
  std::ranges::copy(table.values, std::get<Buffer<double>>(array.data).begin());
  return {std::move(array), "text"};
}

}  // namespace amarch::formats
