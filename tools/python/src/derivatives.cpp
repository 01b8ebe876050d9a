// The derivatives of a survey's times, and the lengths of its rays.
#include <amarch/derivatives.hpp>
#include <amarch/internal/shots.hpp>

#include <nanobind/stl/optional.h>

#include <memory>
#include <utility>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

/// The package keeps a survey's sources in its problem.
struct GivenSurvey {
  GivenSurvey(nb::handle given, nb::handle receivers)
      : settings(settings_with_problem(given, frontend::In::gradient)),
        survey{std::exchange(settings.problem.sources, {}), positions_of(receivers)} {}

  /// Returns `work(options)`.
  template <class Work>
  auto run(const Work& work) const {
    return interruptibly(
        size_of(settings.problem.shape, survey.sources.size()),
        [&](const std::stop_token& stop) { return work(with_stop(settings.options, stop)); });
  }

  frontend::Settings settings;
  Survey survey;
};

std::span<const double> doubles_of(nb::handle array) {
  return std::get<std::span<const double>>(values_of(array));
}

template <class Container>
nb::object flat_array_of(Container values) {
  const auto size = std::ssize(values);
  return ndarray_of(std::move(values), {size});
}

/// The Jacobian, its times and its number of kept shots. It goes in a capsule, since nanobind binds
/// a class only once in a process, and the benchmarks load two builds.
nb::tuple make_jacobian(nb::handle given, nb::handle receivers,
                        std::optional<std::uint64_t> memory) {
  const GivenSurvey all(given, receivers);
  auto owned = all.run([&](const SolveOptions& options) {
    return std::make_unique<Jacobian>(all.settings.problem, all.survey, options, memory);
  });
  const Jacobian& jacobian = *owned;
  const nb::capsule owner = capsule_of(std::move(owned));
  return nb::make_tuple(
      owner, flat_array_of(std::vector(jacobian.times().begin(), jacobian.times().end())),
      jacobian.kept_shots());
}

nb::object product(const nb::capsule& owner, nb::handle vector, bool transposed) {
  const auto& jacobian = *static_cast<const Jacobian*>(owner.data());
  const std::span<const double> values = doubles_of(vector);
  const double size =
      static_cast<double>(jacobian.rows()) * static_cast<double>(jacobian.columns());
  return flat_array_of(interruptibly(size, [&](const std::stop_token& stop) {
    return transposed ? jacobian.multiply_transposed(values, stop)
                      : jacobian.multiply(values, stop);
  }));
}

nb::tuple find_misfit(nb::handle given, nb::handle receivers, nb::handle observed,
                      nb::handle weights) {
  const GivenSurvey all(given, receivers);
  const Picks picks = {doubles_of(observed), doubles_of(weights)};
  Misfit found = all.run([&](const SolveOptions& options) {
    return misfit(all.settings.problem, all.survey, picks, options);
  });
  return nb::make_tuple(found.value,
                        ndarray_of(std::move(found.gradient), all.settings.problem.shape));
}

/// The three arrays of a matrix in compressed rows.
nb::tuple find_ray_lengths(nb::handle given, nb::handle receivers) {
  GivenSurvey all(given, receivers);
  all.survey.rays = true;
  std::vector<double> lengths;
  std::vector<std::int64_t> nodes;
  std::vector<std::int64_t> row_starts = {0};
  const auto prepare = [&](const Shot& shot, const SolveOptions& /*own*/) {
    std::vector<std::vector<NodeLength>> found;
    found.reserve(shot.rays.size());
    for (const Ray& ray : shot.rays) found.push_back(ray_lengths(shot.problem, ray));
    const auto append = [&, rows = std::move(found)] {
      for (const std::vector<NodeLength>& row : rows) {
        for (const NodeLength& part : row) {
          nodes.push_back(part.node);
          lengths.push_back(part.length);
        }
        row_starts.push_back(std::ssize(nodes));
      }
    };
    return OrderedStep{append, false};
  };
  all.run([&](const SolveOptions& options) {
    return run_staged_survey<double>(all.settings.problem, all.survey, prepare, options);
  });
  return nb::make_tuple(flat_array_of(std::move(lengths)), flat_array_of(std::move(nodes)),
                        flat_array_of(std::move(row_starts)));
}

}  // namespace

void add_derivatives(nb::module_& module) {
  module.def("jacobian", make_jacobian, nb::arg(), nb::arg(), nb::arg().none());
  module.def("product", product).def("misfit", find_misfit).def("ray_lengths", find_ray_lengths);
}

}  // namespace amarch::python
