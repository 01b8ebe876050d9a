// amarch._core: private to the package, which checks and converts what users pass. See _core.pyi.
#include <amarch/formats/file_error.hpp>
#include <amarch/formats/memory.hpp>
#include <amarch/internal/pairing.hpp>
#include <amarch/survey.hpp>

#include <algorithm>
#include <iterator>

#include "arguments.hpp"
#include "frontend/model.hpp"
#include "frontend/statistics.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

/// Has the key `snapped`, if the problem has a snap distance.
frontend::Tree snapping_tree(const Problem& problem, std::span<const Position> receivers) {
  if (!(problem.snap > 0)) return frontend::Tree::object();
  const auto of_sources = snap_distances(problem, frontend::source_positions(problem));
  return tree_of(frontend::snapping_of(of_sources, snap_distances(problem, receivers)));
}

/// Becomes a dict only on request, since that takes as long as a small solve.
struct Report {
  SolveStats counts;
  double seconds;
  bool simulated;
  frontend::Tree more;
};

nb::object stats_of(const nb::capsule& owner) {
  const auto& [counts, seconds, simulated, more] = *static_cast<const Report*>(owner.data());
  frontend::Tree stats = frontend::tree_of(counts, seconds, simulated);
  stats.update(more);
  return object_of(stats);
}

template <class Real>
nb::tuple solve_in(const frontend::Settings& settings, nb::handle out) {
  const Problem& problem = settings.problem;
  const frontend::Stopwatch stopwatch;
  Buffer<Real> own(out.is_none() ? formats::node_count(problem.shape) : 0);
  const std::span<Real> times = out.is_none() ? own : writable_span<Real>(out);
  const std::size_t sources = problem.sources.size() + problem.source_nodes.size();
  const double work =
      work_in(problem.shape, settings.options.factored ? sources : 1, settings.options);
  SolveStats counts = interruptibly(work, [&](const std::stop_token& stop) {
    return solve_into(problem, times, with_stop(settings.options, stop));
  });
  auto report = std::make_unique<Report>(Report{std::move(counts), stopwatch.seconds(),
                                                settings.options.scheduling.simulate,
                                                snapping_tree(problem, {})});
  if (settings.verify) {
    const Residual found = interruptibly(work, [&](const std::stop_token& stop) {
      return residual(problem, std::span<const Real>(times), with_stop(settings.options, stop));
    });
    report->more.update(
        tree_of(frontend::verdict_of(found, problem.shape.size(), settings.options)));
  }
  return nb::make_tuple(out.is_none() ? ndarray_of(std::move(own), problem.shape) : nb::borrow(out),
                        capsule_of(std::move(report)));
}

nb::tuple solve_once(nb::handle given, nb::handle out) {
  const frontend::Settings settings = settings_with_problem(given);
  frontend::check_start_digits(settings.problem, frontend::earliest_start(settings.problem),
                               settings);
  return settings.precision == frontend::Precision::f32 ? solve_in<float>(settings, out)
                                                        : solve_in<double>(settings, out);
}

template <class Real>
nb::tuple survey_in(const frontend::Settings& settings, const frontend::Frame& frame,
                    const Survey& survey, bool keep_times) {
  Problem model = settings.problem;
  model.sources.clear();
  formats::Shape stacked = model.shape;
  stacked.insert(stacked.begin(), keep_times ? std::ssize(survey.sources) : 0);
  if (keep_times)
    formats::require_memory(formats::size_of(stacked, sizeof(Real)), "keeping every shot's times");

  const frontend::Stopwatch stopwatch;
  Buffer<Real> fields(formats::node_count(stacked));
  const Pairing pairing(survey);
  std::vector<double> receiver_times(pairing.rows());
  std::vector<Ray> rays(survey.rays ? pairing.rows() : 0);
  const auto take = [&](const Shot& shot) {
    const auto times = std::get<std::span<const Real>>(shot.times);
    if (keep_times) std::ranges::copy(times, fields.data() + shot.source * times.size());
    const std::vector<std::size_t> rows = pairing.rows_of(shot.source);
    for (std::size_t next = 0; next < rows.size(); ++next) {
      receiver_times[rows[next]] = shot.receiver_times[next];
      if (survey.rays) rays[rows[next]] = shot.rays[next];
    }
  };
  const SurveyStats counts =
      interruptibly(size_of(model.shape, survey.sources.size()), [&](const std::stop_token& stop) {
        return run_survey<Real>(model, survey, take, with_stop(settings.options, stop));
      });
  frontend::Tree stats = frontend::tree_of(counts, stopwatch.seconds());
  stats.update(snapping_tree(settings.problem, survey.receivers));

  return nb::make_tuple(flat_array_of(std::move(receiver_times)),
                        ndarray_of(std::move(fields), stacked), list_of(rays, model, frame),
                        object_of(stats));
}

nb::tuple solve_survey(nb::handle given, nb::handle receivers, bool keep_times, bool keep_rays) {
  const frontend::Settings settings = settings_with_problem(given, frontend::In::python_survey);
  Survey survey = survey_of(given, receivers);
  survey.rays = keep_rays;
  survey.whole_fields = keep_times;
  if (!survey.sources.empty())
    frontend::check_start_digits(
        settings.problem, std::ranges::max(survey.sources, {}, &Source::time).time, settings);
  const auto run =
      settings.precision == frontend::Precision::f32 ? survey_in<float> : survey_in<double>;
  return run(settings, frame_of(given), survey, keep_times);
}

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const formats::FileError& error) {
    if (error.error_number() == 0)
      return PyErr_SetObject(PyExc_ValueError, text_of(error.what()).ptr());
    PyErr_SetObject(PyExc_OSError,
                    nb::make_tuple(error.error_number(), text_of(error.what())).ptr());
  } catch (const formats::OutOfMemory& error) {
    PyErr_SetObject(PyExc_MemoryError, text_of(error.what()).ptr());
  }
}

}  // namespace
}  // namespace amarch::python

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's
NB_MODULE(_core, module) {
  using namespace amarch::python;
  nb::register_exception_translator(translate);
  module.attr("version") = AMARCH_VERSION;
  module.def("solve", solve_once, nb::arg(), nb::arg().none()).def("survey", solve_survey);
  module.def("stats_of", stats_of).def("default_threads", amarch::default_threads);
  add_batches(module);
  add_derivatives(module);
  add_field_derivatives(module);
  add_files(module);
  add_level_sets(module);
  add_positions(module);
  add_preparation(module);
  add_solution(module);
}
