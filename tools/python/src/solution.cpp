// What is asked of a solution afterwards.
#include <amarch/internal/masked_extension.hpp>

#include <cstring>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

/// What `evaluate(problem, times, points)` gives, with `width` numbers for each point.
template <class Evaluate>
nb::object at_points(nb::handle given, nb::handle array, nb::handle points, std::int64_t width,
                     const Evaluate& evaluate) {
  const Problem problem = settings_with_problem(given).problem;
  const Values times = values_of(array);
  const std::vector<Position> receivers = positions_of(points);
  const auto in_pieces = [&](const std::stop_token& stop) {
    // Large, since the points of one call share the search for their sources.
    constexpr std::size_t piece = 1 << 19;
    Buffer<double> found(receivers.size() * static_cast<std::size_t>(width));
    for (std::size_t first = 0; first < receivers.size() && !stop.stop_requested();
         first += piece) {
      const auto some =
          evaluate(problem, times,
                   std::span(receivers).subspan(first, std::min(piece, receivers.size() - first)));
      std::memcpy(&found[first * static_cast<std::size_t>(width)], some.data(),
                  std::span(some).size_bytes());
    }
    return found;
  };
  return ndarray_of(interruptibly(static_cast<double>(receivers.size()), in_pieces),
                    {std::ssize(receivers), width});
}

nb::object sample(nb::handle given, nb::handle times, nb::handle points) {
  return at_points(given, times, points, 1, times_at);
}

nb::object slopes(nb::handle given, nb::handle array, nb::handle points) {
  const frontend::Frame frame = frame_of(given);
  return at_points(given, array, points, 3, [&](const Problem& problem, Values times, auto some) {
    std::vector<Position> found = gradient_at(problem, times, some);
    for (std::size_t row = 0; row < found.size(); ++row)
      found[row] = frame.outward_gradient(found[row], some[row]);
    return found;
  });
}

/// A problem with its times, and the options of a pass over them.
struct Solved {
  Solved(nb::handle given, nb::handle array, const nb::dict& keywords)
      : problem(settings_with_problem(given).problem),
        times(values_of(array)),
        options(settings_of(keywords).options) {}

  /// Returns `pass(problem, times, options)`.
  auto run(double size, const auto& pass) const {
    return interruptibly(size, [&](const std::stop_token& stop) {
      return pass(problem, times, with_stop(options, stop));
    });
  }
  nb::object field(const auto& pass) const {
    return ndarray_of(run(work_in(problem.shape, 1, options), pass), problem.shape);
  }

  Problem problem;
  Values times;
  SolveOptions options;
};

nb::list trace(nb::handle given, nb::handle array, nb::handle points, const nb::dict& keywords) {
  const Solved solved(given, array, keywords);
  const std::vector<Position> receivers = positions_of(points);
  const auto pass = [&](const Problem& problem, Values times, const SolveOptions& options) {
    return trace_rays(problem, times, receivers, options.scheduling);
  };
  return list_of(solved.run(size_of(solved.problem.shape, receivers.size()), pass), solved.problem,
                 frame_of(given));
}

nb::object label_nodes(nb::handle given, nb::handle times, const nb::dict& keywords) {
  return Solved(given, times, keywords).field(labels);
}

nb::object extend_values(nb::handle given, nb::handle solved, nb::handle array, nb::handle masked,
                         const nb::dict& keywords) {
  const Values values = values_of(array);
  const std::span<const bool> mask = mask_of(masked);
  const auto pass = [&](const Problem& problem, Values times, const SolveOptions& options) {
    return extend_masked(problem, times, values, mask, options);
  };
  return Solved(given, solved, keywords).field(pass);
}

}  // namespace

void add_solution(nb::module_& module) {
  module.def("times_at", sample)
      .def("gradient_at", slopes)
      .def("trace_rays", trace)
      .def("labels", label_nodes);
  module.def("extend", extend_values, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace amarch::python
