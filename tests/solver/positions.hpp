// Models that are functions of position.
#pragma once

#include <amarch/problem.hpp>

#include <cmath>
#include <cstddef>

#include "models.hpp"

namespace amarch::test {

inline double distance(const Position& a, const Position& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

inline double spacing_on(const Problem& problem, std::size_t axis) {
  return problem.spacing[problem.spacing.size() == 1 ? 0 : axis];
}

inline Position position_of(const Problem& problem, std::size_t index) {
  Position at = {};
  for (std::size_t axis = problem.shape.size(); axis-- > 0;) {
    const auto extent = static_cast<std::size_t>(problem.shape[axis]);
    at[axis] = static_cast<double>(index % extent) * spacing_on(problem, axis) +
               (problem.origin.empty() ? 0 : problem.origin[axis]);
    index /= extent;
  }
  return at;
}

/// Speed 1, and one source.
inline Model uniform_model(Shape shape, std::vector<double> spacing, const Position& source) {
  Model model(std::move(shape));
  model.problem.spacing = std::move(spacing);
  model.problem.source_nodes.clear();
  model.problem.sources = {{source}};
  return model;
}

/// Often on a face, on a grid line, half-way between two, or a hair off one. The origin is 0.
inline Position random_position(Random& random, const Problem& problem) {
  Position at = {};
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
    const auto last = static_cast<double>(problem.shape[axis] - 1);
    const double anywhere = random.uniform(0, last);
    const double line = std::floor(anywhere);
    at[axis] = spacing_on(problem, axis) *
               std::min(last, random.one_of({anywhere, anywhere, anywhere, line, line + 0.5,
                                             line + 1e-13, 0.0, last}));
  }
  return at;
}

/// `random_model`, with some point sources between nodes instead of its seeds.
inline Model random_model_with_sources(Random& random, std::int64_t most_nodes) {
  Model model = random_model(random, most_nodes);
  Problem& problem = model.problem;
  problem.boundary.clear();
  problem.source_nodes.clear();
  for (auto count = random.one_of({1, 1, 1, 3}); count > 0; --count) {
    const Position at = random_position(random, problem);
    Node nearest = {};
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      nearest[axis] = std::llround(at[axis] / spacing_on(problem, axis));
    if (double& speed = model.speed[model.index(nearest)]; speed == 0) speed = 1;
    problem.sources.push_back({at, random.chance(0.6) ? 0 : random.uniform(0, problem.spacing[0])});
  }
  if (problem.speed.index() == 1) model.use_float32_speeds();
  return model;
}

}  // namespace amarch::test
