#include <amarch/formats/array_file.hpp>
#include <amarch/formats/headings.hpp>
#include <amarch/formats/stations.hpp>

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "frontend/frame.hpp"
#include "frontend/model.hpp"
#include "interruptible.hpp"
#include "parts.hpp"
#include "results.hpp"

namespace amarch::python {
namespace {

formats::ReadOptions read_options_of(const nb::dict& given) {
  formats::ReadOptions options = {.is_model = true};
  const auto take = [&]<class Value>(const char* key, Value& member) {
    member = nb::cast<Value>(given[key]);
  };
  take("shape", options.shape);
  take("dtype", options.dtype);
  take("axes", options.axes);
  take("spacing", options.spacing);
  take("origin", options.origin);
  take("nodata", options.nodata);
  take("array", options.choices.array);
  take("unknown", options.choices.unknown);
  take("extent", options.choices.extent);
  take("column", options.choices.column);
  take("layers", options.choices.layers);
  take("flatten", options.choices.flatten);
  take("sharp", options.choices.sharp);
  take("radius", options.radius);
  options.empty_is_nan = std::isnan(options.nodata.value_or(0));
  return options;
}

nb::dict read_model(const std::filesystem::path& path, const nb::dict& keywords) {
  formats::ReadOptions options = read_options_of(keywords);
  const std::vector<std::string>& axes = options.axes;
  formats::StoredArray stored = interruptibly(INFINITY, [&](const std::stop_token& stop) {
    options.progress = [&stop](double /*fraction*/) {
      if (stop.stop_requested()) throw Stopped();
    };
    return formats::read_array(path, options);
  });
  if (stored.format != "layers" && !(options.spacing.empty() && options.origin.empty()))
    throw std::invalid_argument("spacing and origin are for layers; give those of a grid to solve");
  const frontend::Frame frame = {.upsample = nb::cast<std::int64_t>(keywords["upsample"]),
                                 .sampling = stored.sampling};
  if (frame.upsample != 1) {
    if (frame.sampling != formats::Sampling::averaged && stored.geometry.coordinates.empty())
      throw std::invalid_argument(
          "upsample is for NonLinLoc's models and layers; give that of another grid to solve");
    Problem fine;
    frame.lay_out(fine, stored.array.shape, stored.geometry);
    stored.array = frame.finer_speeds({}, {}, stored.medium);
    stored.geometry.spacing = fine.spacing;
  }
  if (!axes.empty()) formats::check_axis_names(axes, stored.array.shape.size());
  const bool has_traces = stored.format == "segy" || stored.format == "su";
  if (stored.geometry.spacing.empty() && !stored.spacing_doubt.empty() && !has_traces)
    stored.warnings.push_back(path.string() +
                              ": its spacing is not taken: " + stored.spacing_doubt);
  nb::dict found;
  const auto mask = [&](auto& values) {
    Buffer<bool> missing(values.size());
    for (std::size_t node = 0; node < values.size(); ++node) {
      missing[node] = frontend::is_missing(values[node], options.nodata, stored.marks_missing);
      // So that it stays an obstacle if the mask is dropped.
      if (missing[node]) values[node] = 0;
    }
    found["missing"] = ndarray_of(std::move(missing), stored.array.shape);
  };
  if (stored.marks_missing || (options.nodata && !stored.holds_speeds))
    std::visit(mask, stored.array.data);
  found["speed"] = ndarray_of(std::move(stored.array));
  found["has_pixels"] = stored.sampling == formats::Sampling::pixels;
  if (formats::Medium& medium = stored.medium; !medium.nodes.empty())
    found["medium"] =
        nb::make_tuple(ndarray_of(std::move(medium.values)), medium.nodes, medium.depth_axis,
                       medium.top, medium.step, medium.flattening, frame.upsample);
  found["coordinates"] = nb::cast(stored.geometry.coordinates);
  found["radius"] = nb::cast(options.radius.value_or(stored.geometry.radius));
  found["spacing"] = nb::cast(stored.geometry.spacing);
  found["origin"] = nb::cast(stored.geometry.origin);
  found["axes"] = object_of(axes.empty() ? stored.geometry.axes : axes);
  found["transform"] = object_of(stored.geometry.transform);
  found["warnings"] = object_of(stored.warnings);
  return found;
}

nb::tuple read_table(const std::filesystem::path& path, const std::vector<std::string>& axes,
                     const std::string& transform) {
  formats::check_axis_names(axes, std::min<std::size_t>(axes.size(), 3));
  formats::Stations stations = interruptibly(INFINITY, [&](const std::stop_token& /*stop*/) {
    return formats::read_stations(
        path, {.axes = axes.size(), .axis_names = axes, .transform = transform});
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

/// For each axis, the columns that could be it, each with whether it must be negated.
nb::list columns_for_axes(const std::vector<std::string>& labels,
                          const std::vector<std::string>& names,
                          const std::vector<std::string>& directions) {
  std::vector<formats::Heading> columns(labels.size());
  std::ranges::transform(labels, columns.begin(), formats::heading_of);
  nb::list all;
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    formats::Heading name = formats::heading_of(names[axis]);
    // A DataArray may say that its z grows upward.
    if (directions.at(axis) == "up") name.meaning = formats::Meaning::elevation;
    if (directions[axis] == "down") name.meaning = formats::Meaning::depth;
    nb::list found;
    for (const std::size_t column : formats::columns_for_axis(columns, axis, name))
      found.append(nb::make_tuple(column, columns[column].runs_against(name)));
    all.append(found);
  }
  return all;
}

}  // namespace

void add_files(nb::module_& module) {
  module.def("read_array", read_model).def("read_stations", read_table);
  module.def("columns_for_axes", columns_for_axes).def("earth_radius_in", formats::earth_radius_in);
  module.def("directions_of", directions_of).def("unit_of", [](const std::string& text) {
    return formats::unit_of(text);
  });
}

}  // namespace amarch::python
