// Problems that own their speeds, made by hand or drawn from a seed.
#pragma once

#include <amarch/solve.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "definition.hpp"
#include "support/random.hpp"

namespace amarch::test {

using Shape = std::vector<std::int64_t>;

struct Model {
  /// Speed 1 at spacing 1, with a source at the first node.
  explicit Model(Shape shape)
      : problem{.shape = std::move(shape), .spacing = {1}, .source_nodes = {{}}},
        speed(std::reduce(problem.shape.begin(), problem.shape.end(), std::int64_t{1},
                          std::multiplies<>()),
              1) {
    problem.speed = std::span<const double>(speed);
  }
  Model(Model&&) = default;

  [[nodiscard]] std::size_t index(const Node& node) const {
    std::int64_t result = 0;
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
      result = result * problem.shape[axis] + node[axis];
    }
    return static_cast<std::size_t>(result);
  }

  void use_float32_speeds() {
    floats.assign(speed.begin(), speed.end());
    speed.assign(floats.begin(), floats.end());
    problem.speed = std::span<const float>(floats);
  }

  /// Into memory that holds rubbish, so that a node left unwritten shows.
  template <class Real = double>
  [[nodiscard]] std::vector<Real> times(const SolveOptions& options = {}) const {
    std::vector<Real> result(speed.size(), -7);
    solve_into(problem, std::span(result), options);
    return result;
  }

  Problem problem;
  std::vector<double> speed;
  std::vector<float> floats;
};

inline std::vector<SolveOptions> all_schemes() {
  return {{}, {.order = 2}, {.factored = true}, {.factored = true, .order = 2}};
}

template <class Real>
bool same_bits(const std::vector<Real>& a, const std::vector<Real>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(Real)) == 0;
}

inline Shape random_shape(Random& random, std::int64_t most_nodes) {
  for (;;) {
    Shape shape(random.one_of<std::size_t>({1, 2, 2, 2, 3, 3, 3}));
    std::int64_t nodes = 1;
    for (std::int64_t& extent : shape) {
      extent =
          random.one_of({random.between(1, 2), random.between(3, 20), random.between(15, 17),
                         random.between(20, 70), random.between(63, 65), random.between(70, 300)});
      nodes *= extent;
    }
    if (nodes <= most_nodes) return shape;
  }
}

/// Often on a corner, a face, or either side of a tile's edge.
inline Node random_node(Random& random, const Shape& shape) {
  Node node = {};
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const std::int64_t last = shape[axis] - 1;
    const std::int64_t edge = std::int64_t{1} << random.between(2, 7);
    node[axis] = std::min(
        last, random.one_of<std::int64_t>({0, last, edge - 1, edge, random.between(0, last)}));
  }
  return node;
}

/// Smooth or rough, with contrasts up to 2^20, obstacles, late sources, fixed nodes and a limit.
inline Model random_model(Random& random, std::int64_t most_nodes) {
  Model model(random_shape(random, most_nodes));
  Problem& problem = model.problem;
  problem.spacing = {random.magnitude(-3, 3)};
  if (random.chance(0.5)) {
    while (problem.spacing.size() < problem.shape.size()) {
      problem.spacing.push_back(problem.spacing[0] * random.magnitude(-3, 3));
    }
  }

  const int octaves = random.one_of({1, 1, 7, 20});
  const double change = random.one_of({0.0, 0.002, 0.05, 1.0});
  const double blocked = random.one_of({0.0, 0.0, 0.05, 0.35});
  double speed = 1;
  for (double& here : model.speed) {
    if (random.chance(change)) speed = random.magnitude(0, octaves);
    here = random.chance(blocked) ? 0 : speed;
  }

  const double scale = problem.spacing[0] * 20;
  problem.source_nodes.clear();
  std::vector<std::size_t> taken;
  for (auto count = random.one_of({1, 1, 2, 5, 40}); count > 0; --count) {
    const NodeTime seed = {random_node(random, problem.shape),
                           random.chance(0.6) ? 0 : random.uniform(0, scale)};
    const std::size_t index = model.index(seed.node);
    if (std::ranges::count(taken, index) != 0) continue;
    taken.push_back(index);
    const bool fixed = random.chance(0.3);
    (fixed ? problem.boundary : problem.source_nodes).push_back(seed);
    if (!fixed) model.speed[index] = speed;
  }
  if (random.chance(0.2)) problem.max_time = random.uniform(0, scale);
  if (random.chance(0.5)) model.use_float32_speeds();
  return model;
}

}  // namespace amarch::test
