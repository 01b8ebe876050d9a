#include "geometry/grid.hpp"

#include <amarch/internal/edges.hpp>
#include <amarch/internal/method.hpp>

#include <algorithm>
#include <span>

#include "support/text.hpp"

namespace amarch::solver {
namespace {

using Cause = InputError::Cause;

std::string shape_name(std::span<const Index> shape) {
  return "the shape " + joined(shape, " x ");
}

Node checked_shape(const std::vector<Index>& shape) {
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
  return Box::whole(shape).extent;
}

AxisSet periodic_axes(const Problem& problem) {
  const std::size_t count = problem.periodic.size();
  if (count > 1 && count != problem.shape.size()) {
    throw InputError(Cause::shape, "periodic has " + text(count) +
                                       " values, but the grid needs one, or one for each of its " +
                                       text(problem.shape.size()) + " axes");
  }
  AxisSet axes = 0;
  for (std::size_t axis = 0; count > 0 && axis < problem.shape.size(); ++axis)
    if (problem.periodic[count == 1 ? 0 : axis] && problem.shape[axis] > 1) axes |= 1U << axis;
  return axes;
}

}  // namespace

Grid::Grid(const Problem& problem, const std::optional<Subdomain>& subdomain)
    : axes(problem.shape.size()),
      shape(checked_shape(problem.shape)),
      metric(problem),
      periodic(periodic_axes(problem) | metric.round_axes()) {
  owned = subdomain ? subdomain->owned : Box::whole(problem.shape);
  stored = held = amarch::held(owned, problem.shape, subdomain ? subdomain->ghost_layers : 0);

  for (std::size_t axis = 0; axis < axes; ++axis) {
    if (!contains(periodic, axis)) continue;
    if (owned.extent[axis] != shape[axis])
      throw InputError(Cause::option, "a periodic axis cannot be cut into subdomains");
    owned.first[axis] = held.first[axis] = static_cast<Index>(-2 * farthest);
    owned.extent[axis] = held.extent[axis] = static_cast<Index>(4 * farthest);
  }
}

Node Grid::folded(Node node) const {
  for (std::size_t axis = 0; axis < axes; ++axis)
    if (node[axis] < 0 || node[axis] >= shape[axis])
      node[axis] = (node[axis] % shape[axis] + shape[axis]) % shape[axis];
  return node;
}

FractionalNode Grid::nearest_image(FractionalNode place, const FractionalNode& near) const {
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const auto period = static_cast<double>(shape[axis]);
    if (contains(periodic, axis))
      place[axis] += period * std::round((near[axis] - place[axis]) / period);
  }
  return place;
}

void Grid::expect_count(std::size_t count, const char* values) const {
  if (count == static_cast<std::size_t>(size())) return;
  throw InputError(Cause::shape, shape_name(std::span(shape).first(axes)) + " has " + text(size()) +
                                     " nodes, but there are " + text(count) + " " + values);
}

Grid::Grid(const Problem& problem, std::size_t time_count,
           const std::optional<Subdomain>& subdomain)
    : Grid(problem, subdomain) {
  expect_count(count_of(problem.speed), "speeds");
  expect_count(time_count, "times");
  if (count_of(problem.level_set) != 0)
    expect_count(count_of(problem.level_set), "values in the level set");
  if (!problem.source_mask.empty())
    expect_count(problem.source_mask.size(), "flags in the source mask");
  for (std::size_t axis = 0; axis < axes; ++axis)
    if (const auto& given = metric.speedups_by_node(axis))
      expect_count(count_of(*given), "factors of anisotropy");
}

ByAxis Grid::varying_speedups(const Node& node) const {
  ByAxis found = metric.constant_speedups();
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const std::optional<Values>& given = metric.speedups_by_node(axis);
    // An obstacle may have any.
    if (given && is_speedup(value_at(*given, index(node))))
      found[axis] = value_at(*given, index(node));
  }
  return found;
}

void Grid::expect_speedups(const Values& speeds) const {
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const auto check = [&](auto factors) {
      // Without a branch, and a little stricter, so that it runs on vectors.
      using Real = typename decltype(factors)::value_type;
      unsigned doubts = 0;
      for (const Real factor : factors.first(static_cast<std::size_t>(size())))
        doubts |= static_cast<unsigned>(!(factor > Real{2e-6F})) |
                  static_cast<unsigned>(!(factor < Real{1e6F}));
      if (doubts == 0) return;
      for (Index node = 0; node < size(); ++node) {
        const double factor = factors.data()[node];
        if (is_speedup(factor) || value_at(speeds, node) == 0) continue;
        throw InputError(Cause::spacing, "the anisotropy of axis " + text(axis) + " is " +
                                             text(factor) + " at node " +
                                             node_text(stored.node(node), axes) +
                                             ", but must be from 1e-6 to 1e6");
      }
    };
    if (const auto& given = metric.speedups_by_node(axis)) std::visit(check, *given);
  }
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
  const FractionalNode place = metric.place(position);
  // NaN is not equal to anything.
  if (kept_inside(place) != place) return std::nullopt;
  return place;
}

FractionalNode Grid::locate(const Position& position, InputError::Cause role) const {
  if (const auto place = find(position)) return *place;
  const Position last = metric.position(as_fractional({shape[0] - 1, shape[1] - 1, shape[2] - 1}));
  const char* const what = role == Cause::source   ? "source "
                           : role == Cause::target ? "target "
                                                   : "receiver ";
  throw InputError(role, what + name(position) + " is outside the grid, which runs from " +
                             name(metric.position({})) + " to " + name(last));
}

std::vector<FractionalNode> Grid::locate(std::span<const Position> positions,
                                         InputError::Cause role) const {
  std::vector<FractionalNode> places;
  places.reserve(positions.size());
  for (const Position& position : positions) places.push_back(locate(position, role));
  return places;
}

std::string Grid::name(const Position& position) const {
  const std::size_t shown = position[2] != 0 ? 3 : position[1] != 0 ? 2 : 1;
  std::string result;
  for (std::size_t axis = 0; axis < std::max(axes, shown); ++axis)
    result.append(axis == 0 ? "" : ",").append(text(position[axis]));
  return result;
}

}  // namespace amarch::solver

bool amarch::is_warped(const Problem& problem) {
  const bool is_plain =
      problem.coordinates.empty() && problem.radius == 0 && problem.anisotropy.empty();
  return !is_plain && solver::Grid(problem).metric.is_warped();
}

double amarch::usual_edge(const Problem& problem) {
  return solver::Grid(problem).metric.coefficients().unit;
}

bool amarch::is_periodic(const Problem& problem, std::size_t axis) {
  return solver::contains(solver::Grid(problem).periodic, axis);
}
