#include "plot/isochrones.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace amarch::cli {
namespace {

constexpr double points_per_sample = 1.5;

/// Evenly spread nodes, the first and last among them.
std::vector<std::int64_t> sample_nodes(std::int64_t nodes, double points) {
  const std::int64_t count = std::min(nodes, static_cast<std::int64_t>(points / points_per_sample));
  std::vector<std::int64_t> samples = {0};
  for (std::int64_t index = 1; index < count; ++index)
    samples.push_back(index * (nodes - 1) / (count - 1));
  return samples;
}

/// The rectangle between four sampled nodes.
struct Cell {
  std::int64_t top;
  std::int64_t bottom;
  std::int64_t left;
  std::int64_t right;
};

/// Whether times differ by more than any direct route across the cell explains. A wall then runs
/// between the samples, and no front lies between the times on its two sides.
bool spans_wall(const Slice& slice, const Cell& cell, double time_difference) {
  Range speed;
  for (std::int64_t row = cell.top; row <= cell.bottom; ++row)
    for (std::int64_t column = cell.left; column <= cell.right; ++column)
      if (slice.speed(row, column) > 0) speed.add(slice.speed(row, column));
  const double route =
      slice.down.length(cell.bottom - cell.top) + slice.across.length(cell.right - cell.left);
  return time_difference > 2 * route / speed.low;
}

void trace_cell(const Slice& slice, const Axes& axes, const Cell& cell, double interval,
                Isochrones& isochrones) {
  const std::array rows = {cell.top, cell.top, cell.bottom, cell.bottom};
  const std::array columns = {cell.left, cell.right, cell.right, cell.left};
  std::array<double, 4> levels = {};
  for (std::size_t corner = 0; corner < 4; ++corner)
    levels[corner] = slice.time(rows[corner], columns[corner]) / interval;
  const auto [low, high] = std::ranges::minmax(levels);
  if (std::isinf(high) || std::floor(low) == std::floor(high)) return;
  if (spans_wall(slice, cell, (high - low) * interval)) return;

  const auto place = [&](std::size_t corner) {
    return axes.place(
        {slice.across.coordinate(columns[corner]), slice.down.coordinate(rows[corner])});
  };
  for (auto level = static_cast<std::int64_t>(low) + 1; static_cast<double>(level) <= high;
       ++level) {
    const auto value = static_cast<double>(level);
    std::array<Point, 4> crossings = {};
    std::size_t count = 0;
    for (std::size_t from = 0; from < 4; ++from) {
      const std::size_t to = (from + 1) % 4;
      if ((levels[from] < value) == (levels[to] < value)) continue;
      const double fraction = (value - levels[from]) / (levels[to] - levels[from]);
      crossings[count++] = {std::lerp(place(from).x, place(to).x, fraction),
                            std::lerp(place(from).y, place(to).y, fraction)};
    }
    for (std::size_t first = 0; first < count; first += 2)
      isochrones[level].push_back({crossings[first], crossings[first + 1]});
  }
}

}  // namespace

Isochrones trace_isochrones(const Slice& slice, const Axes& axes, double interval) {
  const std::vector<std::int64_t> rows = sample_nodes(slice.down.nodes, axes.box.height);
  const std::vector<std::int64_t> columns = sample_nodes(slice.across.nodes, axes.box.width);
  Isochrones isochrones;
  for (std::size_t row = 1; row < rows.size(); ++row)
    for (std::size_t column = 1; column < columns.size(); ++column)
      trace_cell(slice, axes, {rows[row - 1], rows[row], columns[column - 1], columns[column]},
                 interval, isochrones);
  return isochrones;
}

}  // namespace amarch::cli
