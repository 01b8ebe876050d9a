// The derivatives of a survey's times, and the lengths of its rays.
#include <amarch/derivatives.hpp>
#include <amarch/internal/pairing.hpp>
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

struct GivenSurvey {
  GivenSurvey(nb::handle given, nb::handle receivers)
      : settings(settings_with_problem(given, frontend::In::gradient)),
        survey(survey_of(given, receivers)) {
    settings.problem.sources.clear();
  }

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

nb::object by_position(const nb::capsule& owner, bool of_sources) {
  const auto& jacobian = *static_cast<const Jacobian*>(owner.data());
  if (!of_sources) return table_of(jacobian.by_receiver());
  const double size =
      static_cast<double>(jacobian.rows()) * static_cast<double>(jacobian.columns());
  return table_of(
      interruptibly(size, [&](const std::stop_token& stop) { return jacobian.by_source(stop); }));
}

nb::tuple find_misfit(nb::handle given, nb::handle receivers, nb::handle observed,
                      nb::handle weights) {
  const GivenSurvey all(given, receivers);
  const Picks picks = {doubles_of(observed), doubles_of(weights)};
  Misfit found = all.run([&](const SolveOptions& options) {
    return misfit(all.settings.problem, all.survey, picks, options);
  });
  return nb::make_tuple(found.value,
                        ndarray_of(std::move(found.gradient), all.settings.problem.shape),
                        flat_array_of(std::move(found.residuals)));
}

/// The three arrays of a matrix in compressed rows.
nb::tuple find_ray_lengths(nb::handle given, nb::handle receivers) {
  GivenSurvey all(given, receivers);
  all.survey.rays = true;
  all.survey.whole_fields = false;
  const Pairing pairing(all.survey);
  std::vector<std::vector<NodeLength>> by_row(pairing.rows());
  const auto prepare = [&](const Shot& shot, const SolveOptions& /*own*/) {
    auto ray = shot.rays.begin();
    for (const std::size_t row : pairing.rows_of(shot.source))
      by_row[row] = ray_lengths(shot.problem, *ray++);
    return OrderedStep{{}, false};
  };
  all.run([&](const SolveOptions& options) {
    return run_staged_survey<double>(all.settings.problem, all.survey, prepare, options);
  });
  std::vector<double> lengths;
  std::vector<std::int64_t> nodes;
  std::vector<std::int64_t> row_starts = {0};
  for (std::vector<NodeLength>& row : by_row) {
    for (const NodeLength& part : std::exchange(row, {})) {
      nodes.push_back(part.node);
      lengths.push_back(part.length);
    }
    row_starts.push_back(std::ssize(nodes));
  }
  return nb::make_tuple(flat_array_of(std::move(lengths)), flat_array_of(std::move(nodes)),
                        flat_array_of(std::move(row_starts)));
}

}  // namespace

void add_derivatives(nb::module_& module) {
  module.def("jacobian", make_jacobian, nb::arg(), nb::arg(), nb::arg().none());
  module.def("by_position", by_position);
  module.def("product", product).def("misfit", find_misfit).def("ray_lengths", find_ray_lengths);
}

}  // namespace amarch::python
