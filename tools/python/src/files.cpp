#include <amarch/formats/array_file.hpp>
#include <amarch/formats/headings.hpp>
#include <amarch/formats/stations.hpp>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

nb::tuple read_model(const std::filesystem::path& path, const formats::Shape& shape,
                     const std::string& dtype, const std::vector<std::string>& axes,
                     bool empty_is_nan) {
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
                        object_of(axes.empty() ? stored.geometry.axes : axes), stored.marks_missing,
                        object_of(stored.warnings));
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
  return nb::make_tuple(object_of(stations.names),
                        ndarray_of(std::move(rows), {std::ssize(stations.names), columns}),
                        stations.start_times, object_of(stations.warnings));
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

}  // namespace

void add_files(nb::module_& module) {
  module.def("read_array", read_model).def("read_stations", read_table);
  module.def("directions_of", directions_of);
}

}  // namespace amarch::python
