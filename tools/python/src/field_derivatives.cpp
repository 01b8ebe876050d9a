// The derivatives of a whole solution.
#include <amarch/derivatives.hpp>

#include <utility>
#include <vector>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

nb::tuple pull_back(nb::handle given, nb::handle solved, nb::handle array) {
  const frontend::Settings settings = settings_with_problem(given);
  const Problem& problem = settings.problem;
  const Values times = values_of(solved);
  const Values weights = values_of(array);
  Gradients found = interruptibly(work_in(problem.shape, 2, {}), [&](const std::stop_token& stop) {
    return vjp(problem, times, weights, with_stop(settings.options, stop));
  });
  const auto on_grid = [&](Buffer<double>& values) {
    return values.size() == 0 ? nb::none() : ndarray_of(std::move(values), problem.shape);
  };
  return nb::make_tuple(on_grid(found.slowness), table_of(found.source),
                        flat_array_of(std::move(found.start_time)), on_grid(found.boundary),
                        on_grid(found.level_set));
}

/// `parts` are the members of `Changes`, or None.
nb::object push_forward(nb::handle given, nb::handle solved, const nb::tuple& parts) {
  const frontend::Settings settings = settings_with_problem(given);
  const Problem& problem = settings.problem;
  const Values times = values_of(solved);
  const std::vector<Position> moves =
      parts[1].is_none() ? std::vector<Position>() : positions_of(parts[1]);
  const Changes changes = {doubles_of(parts[0]), moves, doubles_of(parts[2]), doubles_of(parts[3]),
                           doubles_of(parts[4])};
  const auto work = [&](const std::stop_token& stop) {
    return jvp(problem, times, changes, with_stop(settings.options, stop));
  };
  return ndarray_of(interruptibly(work_in(problem.shape, 2, {}), work), problem.shape);
}

}  // namespace

void add_field_derivatives(nb::module_& module) {
  module.def("vjp", pull_back).def("jvp", push_forward);
}

}  // namespace amarch::python
