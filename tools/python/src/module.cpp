// amarch._core: private to the package, which checks and converts what users pass. See _core.pyi.
#include <amarch/formats/array_file.hpp>
#include <amarch/formats/headings.hpp>
#include <amarch/formats/memory.hpp>
#include <amarch/formats/stations.hpp>
#include <amarch/survey.hpp>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "arguments.hpp"
#include "interruptible.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

double size_of(const Problem& problem, std::size_t solves) {
  return formats::size_of(problem.shape, static_cast<double>(std::max<std::size_t>(solves, 1)));
}

double size_of(const Problem& problem) {
  return size_of(problem, problem.sources.size() + problem.source_nodes.size());
}

SolveOptions with_stop(SolveOptions options, std::stop_token stop) {
  options.scheduling.stop = std::move(stop);
  return options;
}

template <class Real>
nb::tuple solve_in(nb::handle given, const nb::dict& keywords) {
  const Problem problem = problem_of(given);
  const SolveOptions options = options_of(keywords);
  Solution<Real> solution = interruptibly(size_of(problem), [&](const std::stop_token& stop) {
    return solve<Real>(problem, with_stop(options, stop));
  });
  return nb::make_tuple(ndarray_of(std::move(solution.times), problem.shape),
                        dict_of(solution.stats, options.scheduling.simulate));
}

template <class Real>
nb::tuple survey_in(nb::handle given, nb::handle receivers, bool keep_times, bool keep_rays,
                    const nb::dict& keywords) {
  Problem model = problem_of(given);
  const Survey survey = {std::exchange(model.sources, {}), positions_of(receivers), keep_rays};
  const SolveOptions options = options_of(keywords);
  formats::Shape stacked = model.shape;
  stacked.insert(stacked.begin(), keep_times ? std::ssize(survey.sources) : 0);
  if (keep_times)
    formats::require_memory(formats::size_of(stacked, sizeof(Real)), "keeping every shot's times");

  Buffer<Real> fields(formats::node_count(stacked));
  std::vector<double> receiver_times;
  std::vector<std::vector<Ray>> rays;
  const auto take = [&](const Shot& shot) {
    const auto times = std::get<std::span<const Real>>(shot.times);
    if (keep_times) std::ranges::copy(times, fields.data() + shot.source * times.size());
    std::ranges::copy(shot.receiver_times, std::back_inserter(receiver_times));
    if (keep_rays) rays.push_back(shot.rays);
  };
  const SurveyStats stats =
      interruptibly(size_of(model, survey.sources.size()), [&](const std::stop_token& stop) {
        return run_survey<Real>(model, survey, take, with_stop(options, stop));
      });

  nb::list rays_by_shot;
  for (const std::vector<Ray>& shot : rays) rays_by_shot.append(list_of(shot, model));
  nb::dict counts;
  counts["threads"] = stats.threads;
  counts["concurrent_solves"] = stats.concurrent_solves;
  return nb::make_tuple(ndarray_of(std::move(receiver_times),
                                   {std::ssize(survey.sources), std::ssize(survey.receivers)}),
                        ndarray_of(std::move(fields), stacked), rays_by_shot, counts);
}

nb::tuple residual_of(nb::handle given, nb::handle array, const nb::dict& keywords) {
  const Problem problem = problem_of(given);
  const Values times = values_of(array);
  const SolveOptions options = options_of(keywords);
  const Residual found = interruptibly(size_of(problem), [&](const std::stop_token& stop) {
    return residual(problem, times, with_stop(options, stop));
  });
  return nb::make_tuple(found.relative, std::vector(found.node.begin(), found.node.end()));
}

nb::object sample(nb::handle given, nb::handle array, nb::handle points) {
  const Problem problem = problem_of(given);
  const Values times = values_of(array);
  const std::vector<Position> receivers = positions_of(points);
  const auto in_pieces = [&](const std::stop_token& stop) {
    // Large, since the points of one call share the search for their sources.
    constexpr std::size_t piece = 1 << 19;
    std::vector<double> found;
    for (auto rest = std::span(receivers); !rest.empty() && !stop.stop_requested();) {
      const auto some = rest.first(std::min(piece, rest.size()));
      std::ranges::copy(times_at(problem, times, some), std::back_inserter(found));
      rest = rest.subspan(some.size());
    }
    return found;
  };
  return ndarray_of(interruptibly(static_cast<double>(receivers.size()), in_pieces),
                    {std::ssize(receivers)});
}

nb::object snapping(nb::handle given, nb::handle points) {
  const Problem problem = problem_of(given);
  const std::vector<Position> positions = positions_of(points);
  return ndarray_of(snap_distances(problem, positions), {std::ssize(positions)});
}

nb::list trace(nb::handle given, nb::handle array, nb::handle points, const nb::dict& keywords) {
  const Problem problem = problem_of(given);
  const Values times = values_of(array);
  const std::vector<Position> receivers = positions_of(points);
  const SolveOptions options = options_of(keywords);
  const auto rays =
      interruptibly(size_of(problem, receivers.size()), [&](const std::stop_token& stop) {
        return trace_rays(problem, times, receivers, with_stop(options, stop).scheduling);
      });
  return list_of(rays, problem);
}

/// A message may quote a file's name or contents, which need not be UTF-8.
nb::object text_of(std::string_view message) {
  return nb::steal(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
}

nb::list texts_of(const std::vector<std::string>& texts) {
  nb::list all;
  for (const std::string& text : texts) all.append(text_of(text));
  return all;
}

nb::tuple read(const std::filesystem::path& path, const formats::Shape& shape,
               const std::string& dtype, const std::vector<std::string>& axes, bool empty_is_nan) {
  formats::StoredArray stored = interruptibly(INFINITY, [&](const std::stop_token& stop) {
    const auto throw_if_stopped = [&stop](double /*fraction*/) {
      if (stop.stop_requested()) throw Stopped();
    };
    return formats::read_array(path, {.shape = shape,
                                      .dtype = dtype,
                                      .progress = throw_if_stopped,
                                      .axes = axes,
                                      .is_model = true,
                                      .empty_is_nan = empty_is_nan});
  });
  if (!axes.empty()) formats::check_axis_names(axes, stored.array.shape.size());
  if (stored.geometry.spacing.empty() && !stored.spacing_doubt.empty() && stored.format != "segy" &&
      stored.format != "su")
    stored.warnings.push_back(path.string() +
                              ": its spacing is not taken: " + stored.spacing_doubt);
  const auto take = [&](auto& values) { return ndarray_of(std::move(values), stored.array.shape); };
  return nb::make_tuple(std::visit(take, stored.array.data), stored.geometry.spacing,
                        stored.geometry.origin,
                        texts_of(axes.empty() ? stored.geometry.axes : axes), stored.marks_missing,
                        texts_of(stored.warnings));
}

nb::tuple read_table(const std::filesystem::path& path, const std::vector<std::string>& axes) {
  formats::check_axis_names(axes, std::min<std::size_t>(axes.size(), 3));
  formats::Stations stations = interruptibly(INFINITY, [&](const std::stop_token& /*stop*/) {
    return formats::read_stations(path, {.axes = axes.size(), .axis_names = axes});
  });
  const std::ptrdiff_t columns = std::ssize(stations.headings);
  std::vector<double> rows;
  for (const Position& at : stations.positions)
    std::copy_n(at.begin(), columns, std::back_inserter(rows));
  return nb::make_tuple(texts_of(stations.names),
                        ndarray_of(std::move(rows), {std::ssize(stations.names), columns}),
                        stations.start_times, texts_of(stations.warnings));
}

/// For each name: "down", "up", "north" or "".
std::vector<std::string> directions_of(const std::vector<std::string>& names, std::size_t axes) {
  formats::check_axis_names(names, axes);
  std::vector<std::string> directions;
  for (const std::string& name : names) {
    const formats::Heading heading = formats::heading_of(name);
    if (heading.is_vertical())
      directions.emplace_back(heading.meaning == formats::Meaning::elevation ? "up" : "down");
    else
      directions.emplace_back(heading.meaning == formats::Meaning::y ? "north" : "");
  }
  return directions;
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
  module.def("solve_f64", solve_in<double>).def("solve_f32", solve_in<float>);
  module.def("survey_f64", survey_in<double>).def("survey_f32", survey_in<float>);
  module.def("residual", residual_of).def("times_at", sample).def("trace_rays", trace);
  module.def("snap_distances", snapping);
  module.def("read_array", amarch::python::read).def("read_stations", read_table);
  module.def("directions_of", directions_of);
}
