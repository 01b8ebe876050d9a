#include "frontend/shell/loaded_problem.hpp"

#include <amarch/formats/memory.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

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
  return {arguments.model.choices.flatten, settings.upsample, model.sampling,
          !arguments.model.origin.empty()};
}

}  // namespace

void require_start(const ProblemArguments& arguments) {
  if (arguments.has_start()) return;
  throw std::invalid_argument(
      "there is no source: give --source, --source-node, --boundary or --level-set");
}

Problem problem_without_arrays(const ProblemArguments& arguments, const Settings& settings,
                               const Model& model) {
  if (model.holds_times)
    throw formats::FileError(arguments.model.path,
                             "holds times, but a solve needs a model of speeds");
  require_spacing(model, arguments.model.path);
  Problem problem = settings.problem;
  const Frame frame = frame_of(arguments, settings, model);
  frame.lay_out(problem, model.array.shape, model.geometry);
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
  for (double& spacing : grid.in_file.spacing) spacing /= static_cast<double>(settings.upsample);
  const StationRules tables = {table_options(model), frame_of(arguments, settings, model)};
  Array speeds = std::move(model.array);
  if (settings.upsample != 1)
    speeds = tables.frame.finer_speeds(speeds.values(), speeds.shape, model.medium);
  problem.speed = speeds.values();
  Array levels;
  // Repeating a level set's nodes would move its contour.
  if (!arguments.level_set.empty())
    levels = read_on_grid(files, arguments.level_set, "the level set has", grid);
  problem.level_set = levels.values();
  if (!arguments.boundary.empty()) {
    const Array times =
        read_on_grid(files, arguments.boundary, "the boundary has", grid, settings.upsample);
    problem.boundary = fixed_nodes(times.values(), Box::whole(grid.shape));
  }
  return {std::move(speeds), std::move(levels), std::move(problem), grid, tables, model.is_image()};
}

}  // namespace amarch::frontend
