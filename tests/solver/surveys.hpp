// Random surveys under each scheme, for the tests of derivatives.
#pragma once

#include <amarch/survey.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "models.hpp"
#include "positions.hpp"

namespace amarch::test {

struct RandomSurvey {
  /// Smooth or rough, with obstacles, snapping, late starts, and periodic axes where the scheme
  /// allows.
  RandomSurvey(Random& random, const SolveOptions& scheme, std::int64_t most_nodes)
      : model(random_model(random, most_nodes)) {
    Problem& problem = model.problem;
    problem.source_nodes.clear();
    problem.boundary.clear();
    problem.max_time = INFINITY;
    problem.periodic = {!scheme.factored && random.chance(0.2)};
    problem.snap = random.one_of({0.0, 3 * std::ranges::max(problem.spacing)});
    survey.receivers.resize(12);
    for (Position& receiver : survey.receivers) receiver = random_position(random, problem);
    while (survey.sources.size() < 3) {
      const Position at = random_position(random, problem);
      if (std::isinf(snap_distances(problem, {&at, 1})[0])) open_nearest_node(at);
      const double step = problem.spacing[0] / std::ranges::max(model.speed);
      survey.sources.push_back({at, random.one_of({0.0, random.uniform(0, 10 * step)})});
      survey.receivers.push_back(at);
    }
  }

  [[nodiscard]] std::vector<double> slowness() const {
    std::vector<double> values = model.speed;
    for (double& value : values) value = 1 / value;
    return values;
  }

  /// The scale of errors for a receiver that lies on its source.
  [[nodiscard]] double shortest_step() const {
    return std::ranges::min(model.problem.spacing) / std::ranges::max(model.speed);
  }

  /// At the receivers, shot after shot.
  [[nodiscard]] std::vector<double> times(const SolveOptions& scheme,
                                          std::span<const double> slowness = {}) const {
    Problem problem = model.problem;
    std::vector<double> speeds(slowness.begin(), slowness.end());
    for (double& value : speeds) value = 1 / value;
    if (!speeds.empty()) problem.speed = std::span<const double>(speeds);
    std::vector<double> all;
    const auto take = [&](const Shot& shot) {
      all.insert(all.end(), shot.receiver_times.begin(), shot.receiver_times.end());
    };
    run_survey(problem, survey, take, scheme);
    return all;
  }

  Model model;
  Survey survey;

 private:
  void open_nearest_node(const Position& at) {
    Node nearest = {};
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      nearest[axis] = std::llround(at[axis] / spacing_on(model.problem, axis));
    model.speed[model.index(nearest)] = 1;
    if (!model.floats.empty()) model.use_float32_speeds();
  }
};

template <class Values>
std::vector<double> as_vector(const Values& values) {
  return {values.begin(), values.end()};
}

inline std::vector<double> random_vector(Random& random, std::size_t size) {
  std::vector<double> values(size);
  for (double& value : values) value = random.uniform(-1, 1);
  return values;
}

}  // namespace amarch::test
