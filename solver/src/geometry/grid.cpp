#include "geometry/grid.hpp"

#include <algorithm>
#include <limits>
#include <span>

#include "support/text.hpp"

namespace amarch::solver {
namespace {

using Cause = InputError::Cause;

std::string shape_name(std::span<const Index> shape) {
  return "the shape " + joined(shape, " x ");
}

void check_shape(const std::vector<Index>& shape) {
  if (shape.empty() || shape.size() > 3) {
    throw InputError(Cause::shape, "a grid has 1, 2 or 3 axes, not " + text(shape.size()));
  }
  Index size = 1;
  for (const Index extent : shape) {
    if (extent < 1)
      throw InputError(Cause::shape, shape_name(shape) + " has an axis without nodes");
    if (extent > (Index{1} << 59) / size)
      throw InputError(Cause::shape, shape_name(shape) + " is too large");
    size *= extent;
  }
}

}  // namespace

Grid::Grid(const Problem& problem, const std::optional<Subdomain>& subdomain)
    : axes(problem.shape.size()) {
  check_shape(problem.shape);
  std::ranges::copy(problem.shape, shape.begin());
  owned = subdomain ? subdomain->owned : Box::whole(problem.shape);
  if (subdomain) take_least_ = subdomain->take_least;
  held = amarch::held(owned, problem.shape);
  if (problem.spacing.size() != 1 && problem.spacing.size() != axes) {
    throw InputError(Cause::spacing,
                     "the spacing has " + text(problem.spacing.size()) +
                         " values, but the grid needs one, or one for each of its " + text(axes) +
                         " axes");
  }
  if (!problem.origin.empty() && problem.origin.size() != axes) {
    throw InputError(Cause::spacing,
                     "the origin needs one value for each of the grid's " + text(axes) + " axes");
  }
  for (std::size_t axis = 0; axis < axes; ++axis) {
    spacing[axis] = problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
    if (!(spacing[axis] > 0) || std::isinf(spacing[axis])) {
      throw InputError(Cause::spacing,
                       "the spacing must be positive and finite, not " + text(spacing[axis]));
    }
    relative_spacing_[axis] = spacing[axis] / spacing[0];
    if (!problem.origin.empty()) origin[axis] = problem.origin[axis];
    if (!std::isfinite(origin[axis]))
      throw InputError(Cause::spacing, "the origin must be finite, not " + text(origin[axis]));
  }
}

void Grid::expect_count(std::size_t count, const char* values) const {
  if (count == static_cast<std::size_t>(size())) return;
  throw InputError(Cause::shape, shape_name(std::span(shape).first(axes)) + " has " + text(size()) +
                                     " nodes, but there are " + text(count) + " " + values);
}

void Grid::expect_node(const Node& node, InputError::Cause role) const {
  for (std::size_t axis = 0; axis < node.size(); ++axis) {
    if (node[axis] >= 0 && node[axis] < shape[axis]) continue;
    throw InputError(role, (role == Cause::source ? "source node " : "boundary node ") +
                               node_text(node, std::max(axis + 1, axes)) + " is outside the " +
                               joined(std::span(shape).first(axes), " x ") + " grid");
  }
}

std::optional<FractionalNode> Grid::find(const Position& position) const {
  FractionalNode place = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double& along = place[axis];
    along = (position[axis] - origin[axis]) / spacing[axis];
    const double magnitude = (std::abs(position[axis]) + std::abs(origin[axis])) / spacing[axis];
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::max(1.0, magnitude);
    if (std::abs(along - std::round(along)) <= rounding) along = std::round(along) + 0.0;
    if (std::isnan(along) || along < 0 || along > static_cast<double>(shape[axis] - 1))
      return std::nullopt;
  }
  return place;
}

FractionalNode Grid::locate(const Position& position, InputError::Cause role) const {
  if (const auto place = find(position)) return *place;
  const Position last = this->position(as_fractional({shape[0] - 1, shape[1] - 1, shape[2] - 1}));
  throw InputError(role, (role == Cause::source ? "source " : "receiver ") + name(position) +
                             " is outside the grid, which runs from " + name(origin) + " to " +
                             name(last));
}

std::vector<FractionalNode> Grid::locate(std::span<const Position> positions,
                                         InputError::Cause role) const {
  std::vector<FractionalNode> places;
  places.reserve(positions.size());
  for (const Position& position : positions) places.push_back(locate(position, role));
  return places;
}

Position Grid::position(const FractionalNode& place) const {
  Position position = {};
  for (std::size_t axis = 0; axis < axes; ++axis)
    position[axis] = origin[axis] + place[axis] * spacing[axis];
  return position;
}

std::string Grid::name(const Position& position) const {
  const std::size_t shown = position[2] != 0 ? 3 : position[1] != 0 ? 2 : 1;
  std::string result;
  for (std::size_t axis = 0; axis < std::max(axes, shown); ++axis)
    result.append(axis == 0 ? "" : ",").append(text(position[axis]));
  return result;
}

}  // namespace amarch::solver
