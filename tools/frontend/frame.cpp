#include "frontend/frame.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/headings.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "frontend/model.hpp"

namespace amarch::frontend {
namespace {

template <class Value>
Value on_axis(const std::vector<Value>& all, std::size_t axis) {
  return all.empty() ? Value() : all.at(all.size() == 1 ? 0 : axis);
}

bool has_coordinates(const Problem& problem, std::size_t axis) {
  return axis < problem.coordinates.size() && !problem.coordinates[axis].empty();
}

Position last_position(const Problem& problem) {
  Node last = Box::whole(problem.shape).extent;
  for (std::int64_t& index : last) --index;
  return position_of(problem, last);
}

}  // namespace

void Frame::lay_out(Problem& problem, const formats::Shape& shape,
                    const formats::Geometry& geometry) const {
  if (is_flattened && std::ranges::count(problem.periodic, true) > 0)
    throw InputError(
        InputError::Cause::option,
        "periodic axes are not offered on a flattened Earth, which is half a circle at most");
  problem.shape = finer_shape(shape, upsample);
  // There the nodes are the cells' corners.
  if (sampling == formats::Sampling::averaged)
    for (std::int64_t& extent : problem.shape) extent -= upsample - 1;
  if (upsample != 1 && !geometry.coordinates.empty())
    throw InputError(
        InputError::Cause::option,
        "a grid with coordinates or sharp layers cannot be upsampled; give it more nodes");
  problem.coordinates = geometry.coordinates;
  problem.radius = geometry.radius;
  if (geometry.radius > 0) problem.sphere_axes = sphere_axes_of(geometry.axes, shape.size());
  problem.origin = geometry.origin;
  problem.spacing = geometry.spacing;
  for (double& spacing : problem.spacing) spacing /= static_cast<double>(upsample);
  if (sampling != formats::Sampling::pixels || is_placed) return;
  // The pixels' edges stay, so the first centre moves towards the corner.
  for (std::size_t axis = 0; axis < problem.origin.size(); ++axis)
    problem.origin[axis] -= on_axis(problem.spacing, axis) * static_cast<double>(upsample - 1) / 2;
}

formats::Array Frame::finer_speeds(const Values& speeds, const formats::Shape& shape,
                                   const formats::Medium& medium) const {
  if (sampling == formats::Sampling::averaged) return formats::averaged(medium, upsample);
  return upsampled(speeds, shape.size(), Box::whole(finer_shape(shape, upsample)), upsample);
}

std::optional<Position> Frame::inward(const Problem& problem, const Position& given) const {
  Position at = is_flattened ? formats::flattened(given, radius) : given;
  for (std::size_t axis = 0; axis < 3; ++axis) at[axis] *= signs[axis];
  if (contains(problem, at)) return at;
  if (!is_flattened && !rounding) return std::nullopt;
  // A position that the user took from the grid's edge may have been rounded outward.
  const Position first = position_of(problem, {});
  const Position last = last_position(problem);
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
    const double kept = std::clamp(at[axis], first[axis], last[axis]);
    const double margin =
        1e-6 * on_axis(problem.spacing, axis) + rounding.value_or(Position())[axis];
    if (std::abs(kept - at[axis]) <= margin) at[axis] = kept;
  }
  return contains(problem, at) ? std::optional(at) : std::nullopt;
}

std::string Frame::outside_text(const Problem& problem, const Position& given) const {
  return fmt::format("at {} is outside the grid, which runs from {}",
                     fmt::join(std::span(given).first(problem.shape.size()), ","),
                     extent_text(problem));
}

std::string Frame::extent_text(const Problem& problem) const {
  const Position first = outward(position_of(problem, {}));
  const Position last = outward(last_position(problem));
  if (is_flattened) return fmt::format("0,0 to {:.6g} degrees and {:.6g} km", last[0], last[1]);
  return fmt::format("{} to {}", fmt::join(std::span(first).first(problem.shape.size()), ","),
                     fmt::join(std::span(last).first(problem.shape.size()), ","));
}

Position Frame::outward(Position at) const {
  // Adding 0 keeps the sign off a zero.
  for (std::size_t axis = 0; axis < 3; ++axis) at[axis] = at[axis] * signs[axis] + 0.0;
  return is_flattened ? formats::unflattened(at, radius) : at;
}

Position Frame::outward_gradient(Position gradient, const Position& at) const {
  for (std::size_t axis = 0; axis < 3; ++axis) gradient[axis] *= signs[axis];
  if (!is_flattened) return gradient;
  return {gradient[0] * formats::km_per_degree(radius), gradient[1] * std::exp(at[1] / radius)};
}

Position position_of(const Problem& problem, const Node& node) {
  Position at = {};
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
    at[axis] = has_coordinates(problem, axis)
                   ? problem.coordinates[axis].at(static_cast<std::size_t>(node[axis]))
                   : on_axis(problem.origin, axis) +
                         static_cast<double>(node[axis]) * on_axis(problem.spacing, axis);
  return at;
}

std::vector<double> coordinates_of(const Problem& problem, std::size_t axis) {
  const bool is_longitude =
      problem.radius > 0 && problem.sphere_axes.at(axis) == SphereAxis::longitude;
  std::vector<double> all;
  for (Node node = {}; node[axis] < problem.shape[axis]; ++node[axis]) {
    const double at = position_of(problem, node)[axis];
    const double jump = is_longitude && !all.empty() ? at - all.back() : 0;
    all.push_back(std::abs(jump) > 180 ? at - 360 * std::round(jump / 360) : at);
  }
  return all;
}

std::vector<SphereAxis> sphere_axes_of(const std::vector<std::string>& names, std::size_t axes) {
  using formats::Meaning;
  std::vector<SphereAxis> found;
  std::string unknown;
  for (const std::string& name : names) {
    const formats::Heading heading = formats::heading_of(name);
    if (heading.is_vertical())
      found.push_back(heading.meaning == Meaning::elevation ? SphereAxis::elevation
                                                            : SphereAxis::depth);
    else if (heading.meaning == Meaning::x || heading.meaning == Meaning::y)
      found.push_back(heading.meaning == Meaning::x ? SphereAxis::longitude : SphereAxis::latitude);
    else
      unknown = name;
  }
  if (found.empty()) {
    constexpr std::array usual = {SphereAxis::depth, SphereAxis::latitude, SphereAxis::longitude};
    return {usual.end() - static_cast<std::ptrdiff_t>(std::min(axes, usual.size())), usual.end()};
  }
  if (found.size() == names.size()) return found;
  throw std::invalid_argument(fmt::format(
      "on a sphere, the axis '{}' must be called depth, elevation, latitude, longitude or distance",
      unknown));
}

bool has_same_axes(const formats::Geometry& own, const formats::Geometry& model) {
  if (own.axes.size() != model.axes.size()) return true;
  for (std::size_t axis = 0; axis < own.axes.size(); ++axis) {
    const formats::Heading name = formats::heading_of(own.axes[axis]);
    for (std::size_t other = 0; other < own.axes.size(); ++other) {
      const formats::Heading given = formats::heading_of(model.axes[other]);
      if (axis != other && name.is_parallel_to(given)) return false;
      const bool runs_alike = name.is_vertical() == given.is_vertical() &&
                              (name.meaning == formats::Meaning::elevation) ==
                                  (given.meaning == formats::Meaning::elevation);
      if (axis == other && name.is_coordinate() && given.is_coordinate() && !runs_alike)
        return false;
    }
  }
  return true;
}

bool has_same_nodes(const formats::Shape& own_shape, const formats::Geometry& own,
                    const formats::Shape& shape, const formats::Geometry& model) {
  if (!own.coordinates.empty()) return own.coordinates == model.coordinates;
  if (own.spacing.size() != shape.size()) return true;
  if (!model.coordinates.empty()) return false;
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
