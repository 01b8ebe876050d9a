#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/problem.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

namespace amarch::cli {

/// One of the grid's axes, as a slice runs along it.
struct SliceAxis {
  std::size_t axis = 0;
  std::int64_t nodes = 1;
  std::int64_t stride = 0;
  double spacing = 1;
  double origin = 0;
  /// Empty if it has none.
  std::string_view name = {};
  /// Whether it runs up the page where it is upright, as north and elevation do.
  bool rises = false;

  [[nodiscard]] double length(std::int64_t cells) const {
    return static_cast<double>(cells) * spacing;
  }
  [[nodiscard]] double coordinate(std::int64_t node) const { return origin + length(node); }
  [[nodiscard]] std::int64_t nearest(double position) const {
    return std::clamp<std::int64_t>(std::llround((position - origin) / spacing), 0, nodes - 1);
  }
};

/// A plane of a solution, read in place. A 1D grid is a plane of one row.
struct Slice {
  Values speeds;
  Values times;
  SliceAxis down;
  SliceAxis across;
  /// The axis that a plane of a volume cuts, and where.
  SliceAxis cut = {.axis = 2};
  std::int64_t cut_at = 0;

  [[nodiscard]] std::size_t index(std::int64_t row, std::int64_t column) const {
    return static_cast<std::size_t>(cut_at * cut.stride + row * down.stride +
                                    column * across.stride);
  }
  [[nodiscard]] double speed(std::int64_t row, std::int64_t column) const {
    return formats::value_at(speeds, index(row, column));
  }
  [[nodiscard]] double time(std::int64_t row, std::int64_t column) const {
    return formats::value_at(times, index(row, column));
  }
};

/// The least and greatest of the values added.
struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  [[nodiscard]] double width() const { return high - low; }
};

/// What a picture's slices hold, which sets its scales and its legend.
struct Contents {
  /// Of open nodes, and of reached nodes.
  Range speed;
  Range time;
  bool obstacles = false;
  bool unreached = false;
};

}  // namespace amarch::cli
