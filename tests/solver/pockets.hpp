// Models in which the accurate schemes' times count up.
#pragma once

#include <cstddef>

#include "positions.hpp"

namespace amarch::test {

inline SolveOptions random_accurate_scheme(Random& random) {
  const bool factored = random.chance(0.5);
  return {.factored = factored, .order = factored ? random.one_of({1, 2, 2}) : 2};
}

/// Rough speeds near 1, with specks and balls that are `contrast` times as fast, and a few very
/// slow nodes. One source.
inline Model model_with_pockets(Random& random, const Shape& shape, double contrast) {
  Model model = uniform_model(shape, {1}, {});
  const double specks = random.one_of({0.0, 0.05, 0.3});
  for (double& speed : model.speed)
    speed = random.uniform(1, 3) * (random.chance(specks) ? contrast : 1);
  for (auto count = random.between(1, 30); count > 0; --count) {
    const Position centre = random_position(random, model.problem);
    const double radius = random.uniform(1, 7);
    for (std::size_t node = 0; node < model.speed.size(); ++node)
      if (distance(position_of(model.problem, node), centre) < radius) model.speed[node] = contrast;
  }
  for (double& speed : model.speed) speed = random.chance(0.002) ? 1e-6 : speed;
  model.problem.sources[0].at = random_position(random, model.problem);
  return model;
}

}  // namespace amarch::test
