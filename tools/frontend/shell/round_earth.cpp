#include "frontend/shell/round_earth.hpp"

#include <amarch/arrivals.hpp>
#include <amarch/formats/flattening.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace amarch::frontend {
namespace {

/// In degrees and true depth.
Position far_corner(const Problem& problem) {
  return formats::unflattened({static_cast<double>(problem.shape[0] - 1) * problem.spacing[0],
                               static_cast<double>(problem.shape[1] - 1) * problem.spacing[1]});
}

}  // namespace

void check_flattening(const SolveCommand& command) {
  const ProblemArguments& problem = command.problem;
  if (!problem.model.choices.flatten) return;
  const DerivedOutputs& derived = command.derived;
  for (const auto& [name, given] : {std::pair("--source-node", !problem.source_nodes.empty()),
                                    {"--boundary", !problem.boundary.empty()},
                                    {"--level-set", !problem.level_set.empty()},
                                    {"--periodic", !command.settings.problem.periodic.empty()},
                                    {"--plot", !command.plot.empty()},
                                    {"--receiver-gradients", !derived.receiver_gradients.empty()},
                                    {"--ray-lengths", !derived.ray_lengths.empty()},
                                    {"--labels", !derived.labels.empty()},
                                    {"--extend", !derived.extend.empty()}})
    if (given) throw std::invalid_argument(fmt::format("{} is not offered with --flatten", name));
}

Position flattened_within(const Problem& problem, const Position& given, const std::string& what) {
  const Position flat = formats::flattened(given);
  if (contains(problem, flat)) return flat;
  const Position corner = far_corner(problem);
  throw std::invalid_argument(fmt::format(
      "{} at {},{} is outside the grid, which runs from 0,0 to {:.6g} degrees and {:.6g} km", what,
      given[0], given[1], corner[0], corner[1]));
}

formats::Geometry true_depth_geometry(formats::Geometry flat) {
  flat.spacing[0] /= formats::km_per_degree;
  flat.transform = "TRANSFORM  GLOBAL";
  return flat;
}

formats::Array true_depth_table(const Problem& problem, const Values& times) {
  const double step = problem.spacing[1];
  const formats::Shape shape = {
      problem.shape[0], static_cast<std::int64_t>(far_corner(problem)[1] / step + 1e-9) + 1};
  std::vector<Position> column;
  column.reserve(static_cast<std::size_t>(shape[1]));
  for (std::int64_t level = 0; level < shape[1]; ++level)
    column.push_back(formats::flattened({0, static_cast<double>(level) * step}));
  Buffer<double> table(formats::node_count(shape));
  for (std::int64_t row = 0; row < shape[0]; ++row) {
    for (Position& at : column) at[0] = static_cast<double>(row) * problem.spacing[0];
    std::ranges::copy(times_at(problem, times, column), table.data() + row * shape[1]);
  }
  return {shape, std::move(table)};
}

}  // namespace amarch::frontend
