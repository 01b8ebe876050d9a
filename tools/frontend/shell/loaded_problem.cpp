#include "frontend/shell/loaded_problem.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "frontend/shell/model_input.hpp"
#include "frontend/shell/round_earth.hpp"

namespace amarch::frontend {
namespace {

using formats::Array;
using formats::Shape;

Array upsampled_whole(Array coarse, std::int64_t factor) {
  if (factor == 1) return coarse;
  return upsampled(coarse.values(), coarse.shape.size(),
                   Box::whole(finer_shape(coarse.shape, factor)), factor);
}

/// Repeating its nodes would move its contour, so it must have the grid's own shape.
Array read_level_set(const Files& files, const std::filesystem::path& path, const ModelGrid& grid) {
  Array levels = read_on_grid(files, path, grid);
  require_shape(path, "the level set has", levels.shape, grid.shape);
  return levels;
}

std::vector<NodeTime> read_boundary(const Files& files, const ProblemArguments& arguments,
                                    const Settings& settings, const ModelGrid& grid) {
  Array times = read_on_grid(files, arguments.boundary, grid);
  if (finer_shape(times.shape, settings.upsample) == grid.shape)
    times = upsampled_whole(std::move(times), settings.upsample);
  require_shape(arguments.boundary, "the boundary has", times.shape, grid.shape);
  return fixed_nodes(times.values(), Box::whole(grid.shape));
}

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

}  // namespace

void require_shape(const std::filesystem::path& path, const char* subject, const Shape& found,
                   const Shape& grid) {
  if (found == grid) return;
  throw formats::FileError(path, fmt::format("{} shape {}, but the grid has shape {}", subject,
                                             fmt::join(found, " x "), fmt::join(grid, " x ")));
}

void require_start(const ProblemArguments& arguments) {
  if (arguments.has_start()) return;
  throw std::invalid_argument(
      "there is no source: give --source, --source-node, --boundary or --level-set");
}

Problem problem_without_arrays(const ProblemArguments& arguments, const Settings& settings,
                               const Model& model) {
  Problem problem = settings.problem;
  const std::int64_t repeats = model.is_refined ? 1 : settings.upsample;
  problem.shape = finer_shape(model.array.shape, repeats);
  if (model.holds_times)
    throw formats::FileError(arguments.model.path,
                             "holds times, but a solve needs a model of speeds");
  require_spacing(model, arguments.model.path);
  problem.spacing = model.geometry.spacing;
  problem.origin = model.geometry.origin;
  for (double& spacing : problem.spacing) spacing /= static_cast<double>(repeats);
  for (const auto& [indices, time] : arguments.source_nodes)
    problem.source_nodes.push_back({padded("--source-node", indices, problem.shape), time});
  for (const auto& [coordinates, time] : arguments.sources)
    problem.sources.push_back({padded("--source", coordinates, problem.shape), time});
  if (arguments.model.choices.flatten)
    for (Source& source : problem.sources)
      source.at = flattened_within(problem, source.at, "--source");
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
  for (double& spacing : grid.in_file.spacing)
    spacing /= static_cast<double>(model.is_refined ? 1 : settings.upsample);
  const StationRules tables = {table_options(model), arguments.model.choices.flatten};
  Array speeds = upsampled_whole(std::move(model.array), model.is_refined ? 1 : settings.upsample);
  problem.speed = speeds.values();
  Array levels;
  if (!arguments.level_set.empty()) levels = read_level_set(files, arguments.level_set, grid);
  problem.level_set = levels.values();
  if (!arguments.boundary.empty())
    problem.boundary = read_boundary(files, arguments, settings, grid);
  return {std::move(speeds), std::move(levels), std::move(problem), grid, tables, model.is_image()};
}

}  // namespace amarch::frontend
