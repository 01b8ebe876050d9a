#include "frontend/shell/loaded_problem.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "frontend/shell/parse_value.hpp"

namespace amarch::frontend {
namespace {

using formats::Array;
using formats::Shape;

template <class Number>
std::array<Number, 3> padded(const char* option, const std::vector<Number>& given,
                             const Shape& shape) {
  if (given.size() != shape.size())
    throw std::invalid_argument(fmt::format("{} {} needs one value for each axis of the {} grid",
                                            option, fmt::join(given, ","),
                                            fmt::join(shape, " x ")));
  std::array<Number, 3> all = {};
  std::ranges::copy(given, all.begin());
  return all;
}

void check_memory(const Shape& shape, std::size_t speed_size, std::int64_t upsample,
                  double bytes_per_node, const formats::Sharing& sharing) {
  const double repeats = std::pow(static_cast<double>(upsample), static_cast<double>(shape.size()));
  const std::string finer = upsample == 1 ? "" : fmt::format(", upsampled {} times,", upsample);
  formats::require_memory(
      formats::size_of(shape, repeats * (static_cast<double>(speed_size) + bytes_per_node)),
      fmt::format("a problem of {} nodes{}", fmt::join(shape, " x "), finer), sharing);
}

Frame frame_of(const ProblemArguments& arguments, const Settings& settings, const Model& model) {
  return {arguments.model.choices.flatten,
          settings.upsample,
          model.sampling,
          !arguments.model.origin.empty(),
          {1, 1, 1},
          {},
          settings.radius.value_or(formats::earth_radius)};
}

void expect_one_for_each_axis(const char* option, const std::vector<std::string>& words,
                              const Shape& shape) {
  if (!words.empty()) padded(option, words, shape);
}

/// The model's, with --coordinates and --radius.
formats::Geometry geometry_of(const ProblemArguments& arguments, const Settings& settings,
                              const Model& model) {
  formats::Geometry geometry = model.geometry;
  const Shape& shape = model.array.shape;
  if (settings.radius && !arguments.model.choices.flatten) geometry.radius = *settings.radius;
  if (settings.radius == 0) throw std::invalid_argument("--radius must be positive");
  expect_one_for_each_axis("--coordinates", settings.coordinates, shape);
  if (!settings.coordinates.empty() && model.format == "layers")
    throw std::invalid_argument("layers take no --coordinates; --sharp gives them uneven rows");
  for (std::size_t axis = 0; axis < settings.coordinates.size(); ++axis) {
    const std::string& path = settings.coordinates[axis];
    geometry.coordinates.resize(shape.size());
    if (path.empty()) continue;
    const Array line = formats::read_array(path).array;
    if (std::ranges::max(line.shape) != shape[axis] ||
        std::cmp_not_equal(formats::node_count(line.shape), shape[axis]))
      throw formats::FileError(
          path, fmt::format("has {} values, but axis {} needs a list of {} coordinates",
                            fmt::join(line.shape, " x "), axis, shape[axis]));
    std::visit([&](auto all) { geometry.coordinates[axis].assign(all.begin(), all.end()); },
               line.values());
  }
  if (geometry.coordinates.empty() ||
      std::ranges::any_of(geometry.coordinates, &std::vector<double>::empty))
    require_spacing(model, arguments.model.path);
  return geometry;
}

/// Sets --boundary and --source-mask, and returns the mask that the problem then points into.
Buffer<bool> take_fixed_starts(const Files& files, const ProblemArguments& arguments,
                               const ModelGrid& grid, std::int64_t repeats, Problem& problem) {
  Buffer<bool> mask;
  if (!arguments.source_mask.empty())
    mask = flags_of(
        read_on_grid(files, arguments.source_mask, "the source mask has", grid, repeats).values(),
        arguments.source_mask.string());
  if (!arguments.boundary.empty()) {
    const Array times = read_on_grid(files, arguments.boundary, "the boundary has", grid, repeats,
                                     boolean_boundary_advice);
    const bool has_own_mask = mask.size() != 0;
    if (!has_own_mask) mask = many_zeros_in(times.values());
    problem.boundary = fixed_nodes(times.values(), Box::whole(grid.shape),
                                   has_own_mask ? std::span<const bool>() : mask);
  }
  problem.source_mask = mask;
  return mask;
}

}  // namespace

void require_start(const ProblemArguments& arguments) {
  if (arguments.has_start()) return;
  throw std::invalid_argument(
      "there is no source: give --source, --source-node, --source-mask, --boundary or --level-set");
}

Problem problem_without_arrays(const ProblemArguments& arguments, const Settings& settings,
                               const Model& model) {
  if (model.holds_times)
    throw formats::FileError(arguments.model.path,
                             "holds times, but a solve needs a model of speeds");
  Problem problem = settings.problem;
  const Frame frame = frame_of(arguments, settings, model);
  frame.lay_out(problem, model.array.shape, geometry_of(arguments, settings, model));
  expect_one_for_each_axis("--anisotropy", settings.anisotropy, problem.shape);
  // Until its arrays are read, they only tell what kind of grid this is.
  take_anisotropy(settings, problem, [](const std::filesystem::path& /*path*/) { return Array(); });
  for (const auto& [indices, time] : arguments.source_nodes)
    problem.source_nodes.push_back({padded("--source-node", indices, problem.shape), time});
  for (const auto& [coordinates, time] : arguments.sources) {
    const Position given = padded("--source", coordinates, problem.shape);
    const std::optional<Position> at = frame.inward(problem, given);
    // Elsewhere the solver refuses it, in the user's own coordinates.
    if (!at && frame.is_flattened)
      throw std::invalid_argument("source " + frame.outside_text(problem, given));
    problem.sources.push_back({at.value_or(given), time});
  }
  return problem;
}

LoadedProblem load_problem(const Files& files, const ProblemArguments& arguments,
                           const Settings& settings, double bytes_per_node,
                           const formats::Sharing& sharing) {
  const auto admit = [&](const Shape& shape, std::size_t speed_size) {
    check_memory(shape, speed_size, std::max<std::int64_t>(settings.upsample, 1),
                 bytes_per_node + (arguments.level_set.empty() ? 0 : 4), sharing);
  };
  Model model = read_model(files, arguments.model, settings, admit);
  Problem problem = problem_without_arrays(arguments, settings, model);
  ModelGrid grid = {problem.shape, model.geometry, model.in_file, model.is_turned_over()};
  grid.geometry.spacing = problem.spacing;
  grid.geometry.origin = problem.origin;
  grid.geometry.coordinates = problem.coordinates;
  grid.geometry.radius = problem.radius;
  for (double& spacing : grid.in_file.spacing) spacing /= static_cast<double>(settings.upsample);
  const StationRules tables = {table_options(model), frame_of(arguments, settings, model)};
  Array speeds = std::move(model.array);
  if (settings.upsample != 1)
    speeds = tables.frame.finer_speeds(speeds.values(), speeds.shape, model.medium);
  problem.speed = speeds.values();
  Array levels;
  // Repeating a level set's nodes would move its contour.
  if (!arguments.level_set.empty())
    levels = read_on_grid(files, arguments.level_set, "the level set has", grid, 1,
                          boolean_level_set_advice);
  problem.level_set = levels.values();
  Buffer<bool> mask = take_fixed_starts(files, arguments, grid, settings.upsample, problem);
  problem.targets =
      read_stations(files, arguments.targets, Role::receiver, problem, tables).positions;
  std::vector<Array> factors =
      take_anisotropy(settings, problem, [&](const std::filesystem::path& path) {
        return read_on_grid(files, path, "the anisotropy has", grid, settings.upsample);
      });
  return {std::move(speeds), std::move(levels),  std::move(problem), grid, tables,
          model.is_image(),  std::move(factors), std::move(mask)};
}

std::vector<Array> take_anisotropy(const Settings& settings, Problem& problem,
                                   const std::function<Array(const std::filesystem::path&)>& read) {
  std::vector<Array> arrays;
  problem.anisotropy.clear();
  for (const std::string& word : settings.anisotropy) {
    double number = 0;
    if (is_number(word, number))
      problem.anisotropy.emplace_back(number);
    else
      problem.anisotropy.emplace_back(arrays.emplace_back(read(word)).values());
  }
  return arrays;
}

}  // namespace amarch::frontend
