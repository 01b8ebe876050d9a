// The steps before and after a solve that Python shares with the programs.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <array>
#include <limits>

#include "arguments.hpp"
#include "frontend/model.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

formats::Shape shape_of(nb::handle array) {
  return nb::cast<formats::Shape>(array.attr("shape"));
}

/// The array itself if the options leave it as it is, and otherwise a converted copy.
nb::object speeds_of(nb::handle array, const frontend::Settings& settings) {
  if (!settings.slowness && !settings.nodata) return nb::borrow(array);
  const formats::Shape shape = shape_of(array);
  const auto convert = [&]<class Real>(std::span<const Real> given) {
    Buffer<Real> speeds(given.size());
    {
      const nb::gil_scoped_release released;
      std::ranges::copy(given, speeds.begin());
      frontend::convert_to_speeds<Real>(speeds, Box::whole(shape), shape.size(), settings);
    }
    return ndarray_of(std::move(speeds), shape);
  };
  return std::visit(convert, values_of(array));
}

/// Whether the speeds are still those that a model was read with.
bool is_as_read(nb::handle speeds, const formats::Medium& medium, std::int64_t divisions) {
  const formats::Array read = formats::averaged(medium, divisions);
  return read.shape == shape_of(speeds) &&
         std::ranges::equal(formats::bytes_of(read.values()), formats::bytes_of(values_of(speeds)));
}

/// The speeds, the spacing and the origin of the grid that is solved. `stored` may be None.
nb::tuple prepared(nb::handle given, bool has_pixels, bool is_placed, nb::handle stored) {
  frontend::Settings settings = settings_with_problem(given);
  Problem& problem = settings.problem;
  const nb::object values = given.attr("speed");
  const bool is_refined = !stored.is_none() && (settings.slowness || settings.upsample != 1);
  const formats::Medium medium = is_refined ? medium_of(stored) : formats::Medium();
  const std::int64_t divisions = is_refined ? nb::cast<std::int64_t>(stored[6]) : 1;
  if (is_refined && settings.slowness && is_as_read(values, medium, divisions))
    throw std::invalid_argument(
        "the model says itself what its values mean, so it takes no slowness");
  nb::object speeds = speeds_of(values, settings);

  frontend::Frame frame = frame_of(given);
  frame.upsample = settings.upsample;
  frame.is_placed = is_placed;
  if (has_pixels) frame.sampling = formats::Sampling::pixels;
  if (is_refined && is_as_read(speeds, medium, divisions))
    frame.sampling = formats::Sampling::averaged;
  frame.lay_out(
      problem, shape_of(values),
      {.spacing = problem.spacing, .origin = problem.origin, .coordinates = problem.coordinates});
  if (frame.upsample != 1) {
    // The medium's cells may have been divided when it was read.
    if (frame.sampling == formats::Sampling::averaged) frame.upsample *= divisions;
    speeds = ndarray_of(frame.finer_speeds(values_of(speeds), shape_of(speeds), medium));
  }
  return nb::make_tuple(speeds, nb::tuple(nb::cast(problem.spacing)),
                        nb::tuple(nb::cast(problem.origin)));
}

nb::object on_finer_grid(nb::handle given, nb::handle times) {
  const frontend::Settings settings = settings_with_problem(given);
  auto fine = frontend::repeated_to_fit(values_of(times), shape_of(times), settings.problem.shape,
                                        settings.upsample);
  return fine ? ndarray_of(std::move(*fine)) : nb::borrow(times);
}

nb::object flags_of(nb::handle array, const std::string& name) {
  return ndarray_of(frontend::flags_of(values_of(array), name), shape_of(array));
}

nb::object many_zeros_in(nb::handle times) {
  Buffer<bool> zeros = frontend::many_zeros_in(values_of(times));
  return zeros.size() == 0 ? nb::none() : ndarray_of(std::move(zeros), shape_of(times));
}

/// The least and the greatest value, ignoring NaN. NumPy would take a pass for each.
nb::object extremes(nb::handle array) {
  const auto find = []<class Real>(std::span<const Real> values) {
    // Several at once, so that no comparison waits for the one before.
    constexpr std::size_t ways = 8;
    std::array<Real, ways> least;
    std::array<Real, ways> greatest;
    least.fill(std::numeric_limits<Real>::infinity());
    greatest.fill(-least[0]);
    const auto take = [&](std::span<const Real> some) {
      for (std::size_t way = 0; way < some.size(); ++way) {
        least[way] = std::min(least[way], some[way]);
        greatest[way] = std::max(greatest[way], some[way]);
      }
    };
    for (; values.size() > ways; values = values.subspan(ways)) take(values.first(ways));
    take(values);
    return nb::make_tuple(double{std::ranges::min(least)}, double{std::ranges::max(greatest)});
  };
  return std::visit(find, values_of(array));
}

unsigned place_of(const std::string& call) {
  using frontend::In;
  if (call == "signed_distance") return In::signed_distance;
  if (call == "batch") return In::batch;
  return call == "solve" ? In::solve : call == "survey" ? In::python_survey : In::gradient;
}

/// Checks all the keywords before any work, and returns `slowness`.
bool check_options(const nb::dict& keywords, const std::string& call) {
  const frontend::Settings settings = settings_of(keywords, place_of(call));
  const std::string ignored = frontend::scheduler_warning(settings);
  if (!ignored.empty() && PyErr_WarnEx(PyExc_UserWarning, ignored.c_str(), 5) != 0)
    throw nb::python_error();
  return settings.slowness;
}

/// For each option of a call: its keyword, the form of its value, and its help.
nb::list option_rows(const std::string& call) {
  nb::list rows;
  for (const frontend::OptionValue& row : frontend::values_of(frontend::Settings()))
    if ((row.option.where & place_of(call)) != 0)
      rows.append(nb::make_tuple(row.option.key(), row.form, row.help));
  return rows;
}

}  // namespace

void add_preparation(nb::module_& module) {
  module.def("prepared", prepared, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("on_finer_grid", on_finer_grid).def("extremes", extremes);
  module.def("flags_of", flags_of).def("many_zeros_in", many_zeros_in);
  module.def("check_options", check_options).def("option_rows", option_rows);
}

}  // namespace amarch::python
