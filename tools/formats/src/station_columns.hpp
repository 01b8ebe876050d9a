// Which column of a table of stations holds what.
#pragma once

#include <amarch/formats/stations.hpp>

#include <cstddef>
#include <optional>
#include <vector>

#include "text_table.hpp"

namespace amarch::formats {

struct CoordinateColumn {
  std::size_t column;
  /// An elevation for a depth, or the reverse.
  bool negated = false;
};

struct StationColumns {
  std::optional<std::size_t> name = {};
  std::optional<std::size_t> time = {};
  /// One for each axis.
  std::vector<CoordinateColumn> coordinates = {};
  bool matched = false;
};

/// `cells` are those of the table's rows. Warns of every column that it leaves out.
StationColumns assign_columns(const TextTable& table, const std::vector<Cells>& cells,
                              const StationOptions& options);

/// An empty one beyond the row's end.
inline Cell cell_at(const Cells& row, std::size_t column) {
  return column < row.size() ? row[column] : Cell();
}

}  // namespace amarch::formats
