#include "frontend/shell/model_input.hpp"

#include <amarch/formats/headings.hpp>
#include <amarch/internal/box.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "frontend/model.hpp"

namespace amarch::frontend {
namespace {

std::vector<double> spacing_per_axis(std::vector<double> spacing, std::size_t axes) {
  if (spacing.size() == 1) spacing.resize(axes, spacing.front());
  if (spacing.size() != axes)
    throw std::invalid_argument(fmt::format(
        "--spacing has {} values, but the grid needs one, or one for each of its {} axes",
        spacing.size(), axes));
  return spacing;
}

void check_spacing(const std::vector<double>& spacing) {
  for (const double step : spacing)
    if (!(step > 0) || std::isinf(step))
      throw std::invalid_argument(
          fmt::format("--spacing must be positive and finite, not {}", step));
}

}  // namespace

Model read_field(const Files& files, const ModelArguments& arguments,
                 formats::ReadOptions options) {
  // Before a long read.
  check_spacing(arguments.spacing);
  options.shape = arguments.raw.shape;
  options.dtype = arguments.raw.dtype;
  options.axes = arguments.axes;
  options.choices = arguments.choices;
  options.spacing = arguments.spacing;
  options.origin = arguments.origin;
  Model model = {files.read(arguments.path, options)};
  // Whoever lays the grid out by hand may be counting rows as the file has them.
  if (model.is_turned_over() && !(arguments.spacing.empty() && arguments.origin.empty()))
    warn_of_turned_rows(arguments.path, model.format);
  model.in_file = model.geometry;
  // Layers have been laid out by those options already.
  model.axes_given = !arguments.axes.empty();
  if (model.format != "layers") apply_geometry(model, arguments);
  return model;
}

Model read_model(const Files& files, const ModelArguments& arguments, const Settings& settings,
                 const decltype(formats::ReadOptions::admit)& admit) {
  Model model = read_field(files, arguments,
                           {.admit = admit,
                            .is_model = true,
                            .is_slowness = settings.slowness,
                            .empty_is_nan = std::isnan(settings.nodata.value_or(0)),
                            .radius = settings.radius,
                            .nodata = settings.nodata});
  if (!model.holds_speeds) convert_to_speeds(model, arguments, settings);
  return model;
}

void convert_to_speeds(Model& model, const ModelArguments& arguments, const Settings& settings,
                       const Node& first) {
  const formats::Shape& shape = model.array.shape;
  const auto convert = [&]<class Real>(Buffer<Real>& values) {
    return convert_to_speeds<Real>(values, {first, Box::whole(shape).extent}, shape.size(),
                                   settings, {model.marks_missing, model.is_image()});
  };
  try {
    model.missing = std::visit(convert, model.array.data);
  } catch (const InputError& error) {
    throw InputError(error.cause(), arguments.path.string() + ": " + error.what());
  }
}

void apply_geometry(Model& model, const ModelArguments& arguments) {
  check_spacing(arguments.spacing);
  if (!arguments.axes.empty()) {
    formats::check_axis_names(arguments.axes, model.array.shape.size());
    model.geometry.axes = arguments.axes;
    model.axes_given = true;
  }
  if (!model.geometry.coordinates.empty() &&
      !(arguments.spacing.empty() && arguments.origin.empty())) {
    if (model.geometry.radius == 0 || arguments.spacing.empty())
      throw std::invalid_argument(
          "the model has coordinates of its own, and takes no --spacing or --origin");
    model.geometry.coordinates.clear();
    model.geometry.radius = 0;
  }
  if (!arguments.spacing.empty()) {
    model.geometry.spacing = spacing_per_axis(arguments.spacing, model.array.shape.size());
    model.unit.clear();
  }
  if (arguments.origin.empty()) return;
  if (arguments.origin.size() != model.array.shape.size() ||
      !std::ranges::all_of(arguments.origin, [](double value) { return std::isfinite(value); }))
    throw std::invalid_argument(
        fmt::format("--origin needs one finite value for each of the grid's {} axes",
                    model.array.shape.size()));
  model.geometry.origin = arguments.origin;
}

formats::StationOptions table_options(const Model& model) {
  return {.axes = model.array.shape.size(),
          .axis_names = model.geometry.axes,
          .names_from_file = !model.axes_given,
          .unit = model.unit,
          .is_section = model.geometry.is_section,
          .transform = model.geometry.transform};
}

void require_spacing(const Model& model, const std::filesystem::path& path) {
  if (!model.geometry.spacing.empty()) return;
  throw formats::FileError(path, fmt::format("give --spacing, the distance between its nodes: {}",
                                             model.spacing_doubt.empty() ? "the file does not say"
                                                                         : model.spacing_doubt));
}

}  // namespace amarch::frontend
