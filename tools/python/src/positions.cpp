// Between the user's positions and the solver's. Arrays of positions have three columns.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "arguments.hpp"
#include "frontend/model.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

nb::object inward(nb::handle given, const std::string& name, nb::handle points) {
  const Problem problem = settings_with_problem(given).problem;
  const frontend::Frame frame = frame_of(given);
  // The solver then has the user's own coordinates, and their rounding.
  if (!problem.coordinates.empty() && !frame.is_flattened) return nb::borrow(points);
  std::vector<Position> rows = positions_of(points);
  for (Position& row : rows) {
    const std::optional<Position> at = frame.inward(problem, row);
    if (!at)
      throw std::invalid_argument(name + ": the position " + frame.outside_text(problem, row));
    row = *at;
  }
  return table_of(rows);
}

/// For each axis, the user's coordinates of the nodes along it.
std::vector<std::vector<double>> coordinates(nb::handle given) {
  const Problem problem = settings_with_problem(given).problem;
  const frontend::Frame frame = frame_of(given);
  std::vector<std::vector<double>> all(problem.shape.size());
  for (std::size_t axis = 0; axis < all.size(); ++axis)
    for (const double along : frontend::coordinates_of(problem, axis)) {
      Position at = {};
      at[axis] = along;
      all[axis].push_back(frame.outward(at)[axis]);
    }
  return all;
}

nb::object source_positions(nb::handle given) {
  const frontend::Frame frame = frame_of(given);
  std::vector<Position> rows = frontend::source_positions(settings_with_problem(given).problem);
  for (Position& row : rows) row = frame.outward(row);
  return table_of(rows);
}

/// How fast the solver's coordinates change with the user's: at the points, or without them at the
/// sources, as the user counts those.
nb::object position_scales(nb::handle given, nb::handle points) {
  const frontend::Frame frame = frame_of(given);
  std::vector<Position> rows;
  if (points.is_none()) {
    const Problem problem = settings_with_problem(given).problem;
    rows = frontend::source_positions(problem);
    std::ranges::rotate(rows, rows.begin() + std::ssize(problem.source_nodes));
  } else {
    rows = positions_of(points);
  }
  for (Position& row : rows) row = frame.outward_gradient({1, 1, 1}, row);
  return table_of(rows);
}

nb::object snapping(nb::handle given, nb::handle points) {
  const Problem problem = settings_with_problem(given).problem;
  const std::vector<Position> positions = positions_of(points);
  return ndarray_of(snap_distances(problem, positions), {std::ssize(positions)});
}

void require_on_grid(nb::handle given, const std::vector<std::string>& axes,
                     const std::string& name, const formats::Shape& shape, const nb::tuple& own) {
  const Problem problem = settings_with_problem(given).problem;
  const formats::Geometry model = {.spacing = problem.spacing,
                                   .origin = problem.origin,
                                   .axes = axes,
                                   .coordinates = problem.coordinates};
  formats::Geometry geometry = {nb::cast<std::vector<double>>(own[0]),
                                nb::cast<std::vector<double>>(own[1]),
                                nb::cast<std::vector<std::string>>(own[2])};
  geometry.coordinates = nb::cast<std::vector<std::vector<double>>>(own[3]);
  if (frontend::has_same_axes(geometry, model) &&
      frontend::has_same_nodes(shape, geometry, problem.shape, model))
    return;
  throw std::invalid_argument(name + " is not on the model's grid, which has the axes " +
                              frontend::text_of(axes) + " and runs from " +
                              frontend::Frame().extent_text(problem));
}

}  // namespace

void add_positions(nb::module_& module) {
  module.def("position_scales", position_scales, nb::arg(), nb::arg().none());
  module.def("inward", inward).def("coordinates", coordinates).def("snap_distances", snapping);
  module.def("source_positions", source_positions).def("require_on_grid", require_on_grid);
}

}  // namespace amarch::python
