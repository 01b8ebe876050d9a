// What a table of numbers may be, other than a matrix of speeds.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "input_file.hpp"

namespace amarch::formats {

struct NumberTable {
  std::size_t columns = 0;
  /// Row by row.
  std::vector<double> values;
  /// One for each column, or none.
  std::vector<std::string> headings;

  [[nodiscard]] std::size_t rows() const { return values.size() / columns; }
  [[nodiscard]] double at(std::size_t row, std::size_t column) const {
    return values[row * columns + column];
  }
};

/// The grid that a list of points fills; nothing if the table is no such list. Refuses a list that
/// fills none.
std::optional<StoredArray> grid_from_points(const InputFile& file, const NumberTable& table,
                                            const ReadOptions& options);

/// Refuses a table of layers, and a matrix with a column or a row of coordinates. Warns where the
/// evidence is weak.
void review_matrix(const InputFile& file, const NumberTable& table, const ReadOptions& options);

}  // namespace amarch::formats
