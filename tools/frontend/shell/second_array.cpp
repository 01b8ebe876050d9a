#include "frontend/shell/second_array.hpp"

#include <amarch/formats/headings.hpp>

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace amarch::frontend {
namespace {

using formats::Geometry;
using formats::Heading;
using formats::Meaning;

/// Names that mean nothing to us, such as a SEG-Y file's `inline`, contradict only by their places.
bool has_same_axes(const Geometry& own, const Geometry& model) {
  if (own.axes.size() != model.axes.size()) return true;
  for (std::size_t axis = 0; axis < own.axes.size(); ++axis) {
    const Heading name = formats::heading_of(own.axes[axis]);
    for (std::size_t other = 0; other < own.axes.size(); ++other) {
      const Heading given = formats::heading_of(model.axes[other]);
      if (axis != other && name.is_parallel_to(given)) return false;
      if (axis == other && name.is_coordinate() && given.is_coordinate() &&
          (name.is_vertical() != given.is_vertical() ||
           (name.meaning == Meaning::elevation) != (given.meaning == Meaning::elevation)))
        return false;
    }
  }
  return true;
}

/// An array with fewer nodes than the grid will have them repeated.
bool has_same_nodes(const formats::StoredArray& stored, const formats::Shape& shape,
                    const Geometry& model) {
  const Geometry& own = stored.geometry;
  if (own.spacing.size() != shape.size()) return true;
  if (model.spacing.size() != shape.size()) return false;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const auto count = static_cast<double>(shape[axis]);
    const double length = count * model.spacing[axis];
    const double first = model.origin.empty() ? 0 : model.origin[axis];
    // Headers often keep only six digits.
    const double tolerance = 1e-3 * model.spacing[axis] + 1e-5 * length;
    const double own_length = static_cast<double>(stored.array.shape[axis]) * own.spacing[axis];
    if (count > 1 && std::abs(own_length - length) > tolerance) return false;
    if (!own.origin.empty() &&
        std::abs(own.origin[axis] - first) > tolerance + 1e-7 * std::abs(first))
      return false;
  }
  return true;
}

std::string nodes_text(const Geometry& geometry) {
  return fmt::format("spacing {}{}{}", fmt::join(geometry.spacing, ","),
                     geometry.origin.empty() ? "" : " from ", fmt::join(geometry.origin, ","));
}

}  // namespace

formats::Array read_on_grid(const Files& files, const std::filesystem::path& path,
                            const ModelGrid& grid) {
  formats::ReadOptions options = options_like(path, grid.shape);
  options.axes = grid.geometry.axes;
  formats::StoredArray stored = files.read(path, options);
  if (stored.is_image() && grid.is_turned_over) formats::turn_over(stored.array);
  if (stored.is_turned_over() && !grid.is_turned_over) warn_of_turned_rows(path, stored.format);
  if (!has_same_axes(stored.geometry, grid.geometry) &&
      (grid.in_file.axes.empty() || !has_same_axes(stored.geometry, grid.in_file)))
    throw formats::FileError(path, fmt::format("has the axes {}, but the model has {}",
                                               fmt::join(stored.geometry.axes, ","),
                                               fmt::join(grid.geometry.axes, ",")));
  const bool may_fit =
      stored.array.shape.size() == grid.shape.size() && grid.shape[0] % stored.array.shape[0] == 0;
  if (may_fit && !has_same_nodes(stored, grid.shape, grid.geometry) &&
      !has_same_nodes(stored, grid.shape, grid.in_file))
    throw formats::FileError(path,
                             fmt::format("has {}, but the grid has {}; resample it, or convert it "
                                         "to .npy if its nodes are the grid's after all",
                                         nodes_text(stored.geometry), nodes_text(grid.geometry)));
  return std::move(stored.array);
}

}  // namespace amarch::frontend
