// What the front carries: labels and values.
#include <amarch/internal/masked_extension.hpp>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

/// The array that `carry(problem, times, options)` makes.
template <class Carry>
nb::object carried(nb::handle given, nb::handle array, const nb::dict& keywords,
                   const Carry& carry) {
  const Problem problem = settings_with_problem(given).problem;
  const Values times = values_of(array);
  const SolveOptions options = settings_of(keywords).options;
  const auto work = [&](const std::stop_token& stop) {
    return carry(problem, times, with_stop(options, stop));
  };
  return ndarray_of(interruptibly(work_in(problem.shape, 1, options), work), problem.shape);
}

nb::object label_nodes(nb::handle given, nb::handle times, const nb::dict& keywords) {
  return carried(given, times, keywords, labels);
}

nb::object extend_values(nb::handle given, nb::handle times, nb::handle array, nb::handle masked,
                         const nb::dict& keywords) {
  const Values values = values_of(array);
  const std::span<const bool> mask = mask_of(masked);
  return carried(given, times, keywords,
                 [&](const Problem& problem, Values solved, const SolveOptions& options) {
                   return extend_masked(problem, solved, values, mask, options);
                 });
}

}  // namespace

void add_carried(nb::module_& module) {
  module.def("labels", label_nodes);
  module.def("extend", extend_values, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace amarch::python
