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
nb::object speeds_of(nb::handle array, const nb::dict& keywords) {
  const frontend::Settings settings = settings_of(keywords);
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

nb::object upsampled_array(nb::handle array, std::int64_t factor) {
  const formats::Shape shape = frontend::finer_shape(shape_of(array), factor);
  if (factor == 1) return nb::borrow(array);
  formats::Array fine =
      frontend::upsampled(values_of(array), shape.size(), Box::whole(shape), factor);
  return std::visit([&](auto& values) { return ndarray_of(std::move(values), shape); }, fine.data);
}

nb::object marked_nodes(nb::handle array, double mark) {
  const auto find = [&](auto values) {
    Buffer<bool> marked(values.size());
    std::ranges::transform(values, marked.begin(),
                           [mark](auto value) { return formats::is_marked(value, mark); });
    return ndarray_of(std::move(marked), shape_of(array));
  };
  return std::visit(find, values_of(array));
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

/// Checks all the keywords before any work, and returns `slowness` and `upsample`.
nb::object checked_options(const nb::dict& keywords, const std::string& call) {
  using frontend::In;
  const frontend::Settings settings = settings_of(keywords, call == "solve"    ? In::solve
                                                            : call == "survey" ? In::python_survey
                                                                               : In::gradient);
  const std::string ignored = frontend::scheduler_warning(settings);
  if (!ignored.empty() && PyErr_WarnEx(PyExc_UserWarning, ignored.c_str(), 3) != 0)
    throw nb::python_error();
  return nb::make_tuple(settings.slowness, settings.upsample);
}

/// For each option: its keyword, the form of its value, and its help.
nb::list option_rows() {
  nb::list rows;
  for (const frontend::OptionValue& row : frontend::values_of(frontend::Settings()))
    rows.append(nb::make_tuple(row.option.key(), row.form, row.help));
  return rows;
}

}  // namespace

void add_preparation(nb::module_& module) {
  module.def("speeds_of", speeds_of)
      .def("upsampled", upsampled_array)
      .def("extremes", extremes)
      .def("marked_nodes", marked_nodes);
  module.def("checked_options", checked_options).def("option_rows", option_rows);
}

}  // namespace amarch::python
