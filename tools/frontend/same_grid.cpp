#include "frontend/same_grid.hpp"

#include <amarch/formats/headings.hpp>

#include <algorithm>
#include <cmath>

namespace amarch::frontend {

using formats::Geometry;
using formats::Heading;
using formats::Meaning;

bool has_same_axes(const Geometry& own, const Geometry& model) {
  if (own.axes.size() != model.axes.size()) return true;
  for (std::size_t axis = 0; axis < own.axes.size(); ++axis) {
    const Heading name = formats::heading_of(own.axes[axis]);
    for (std::size_t other = 0; other < own.axes.size(); ++other) {
      const Heading given = formats::heading_of(model.axes[other]);
      if (axis != other && name.is_parallel_to(given)) return false;
      const bool runs_alike =
          name.is_vertical() == given.is_vertical() &&
          (name.meaning == Meaning::elevation) == (given.meaning == Meaning::elevation);
      if (axis == other && name.is_coordinate() && given.is_coordinate() && !runs_alike)
        return false;
    }
  }
  return true;
}

bool has_same_nodes(const formats::Shape& own_shape, const Geometry& own,
                    const formats::Shape& shape, const Geometry& model) {
  if (own.spacing.size() != shape.size()) return true;
  if (model.spacing.size() != shape.size()) return false;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const auto count = static_cast<double>(shape[axis]);
    const double length = count * model.spacing[axis];
    const double first = model.origin.empty() ? 0 : model.origin[axis];
    // Headers often keep only six digits.
    const double tolerance = 1e-3 * model.spacing[axis] + 1e-5 * length;
    const double own_length = static_cast<double>(own_shape[axis]) * own.spacing[axis];
    if (count > 1 && std::abs(own_length - length) > tolerance) return false;
    if (own.origin.empty()) continue;
    // A coarser array may share the grid's first node, or its first pixel's edge.
    const double off = own.origin[axis] - first;
    const double edge_off = off - (own.spacing[axis] - model.spacing[axis]) / 2;
    if (std::min(std::abs(off), count > 1 ? std::abs(edge_off) : INFINITY) >
        tolerance + 1e-7 * std::abs(first))
      return false;
  }
  return true;
}

}  // namespace amarch::frontend
