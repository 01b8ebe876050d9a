// The gradient of the time between nodes, and the lengths of rays by node.
#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "models.hpp"
#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

/// The largest distance between the gradients and what `exact(point)` gives.
template <class Exact>
double gradient_error(const Model& model, const SolveOptions& options,
                      const std::vector<Position>& points, const Exact& exact) {
  const std::vector<double> times = model.times(options);
  const auto found = gradient_at(model.problem, std::span(times), points);
  double worst = 0;
  for (std::size_t point = 0; point < points.size(); ++point) {
    const double error = distance(found[point], exact(points[point]));
    if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
  }
  return worst;
}

TEST_CASE(
    "In a uniform medium the gradient is exact beside the source, and everywhere if factored") {
  Random random(GENERATE(range<std::uint64_t>(0, 20)));
  Model model = random.chance(0.5) ? uniform_model({20, 25}, {2, 3}, {})
                                   : uniform_model({9, 10, 11}, {1, 2, 1.5}, {});
  std::ranges::fill(model.speed, 4);
  const Position source = model.problem.sources[0].at = random_position(random, model.problem);
  const auto outwards = [&](Position at) {
    const double way = distance(at, source);
    for (std::size_t axis = 0; axis < 3; ++axis) at[axis] = (at[axis] - source[axis]) / way / 4;
    return at;
  };
  std::vector<Position> anywhere;
  std::vector<Position> beside;
  while (anywhere.size() < 50 || beside.size() < 50) {
    if (const Position at = random_position(random, model.problem); distance(at, source) > 1e-3)
      anywhere.push_back(at);
    Position at = source;
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      at[axis] += random.uniform(-1, 1);
    if (contains(model.problem, at)) beside.push_back(at);
  }
  CHECK(gradient_error(model, {}, beside, outwards) < 1e-12);
  CHECK(gradient_error(model, {.factored = true, .order = 2}, anywhere, outwards) < 1e-9);
  CHECK(gradient_error(model, {}, {source}, [](const Position&) { return Position(); }) == 0);
}

TEST_CASE("Where the speed rises with depth, the gradient converges to the closed form's") {
  const Position source = {0.513, 1.027};
  const auto time_at = [&](const Position& at) {
    return std::acosh(1 + std::pow(distance(at, source), 2) / (2 * (1 + at[0]) * (1 + source[0])));
  };
  const auto exact = [&](const Position& at) {
    constexpr double step = 1e-6;
    return Position{(time_at({at[0] + step, at[1]}) - time_at({at[0] - step, at[1]})) / (2 * step),
                    (time_at({at[0], at[1] + step}) - time_at({at[0], at[1] - step})) / (2 * step)};
  };
  const auto error_at = [&](std::int64_t cells) {
    Model model =
        uniform_model({2 * cells + 1, 3 * cells + 1}, {1.0 / static_cast<double>(cells)}, source);
    for (std::size_t node = 0; node < model.speed.size(); ++node)
      model.speed[node] = 1 + position_of(model.problem, node)[0];
    return gradient_error(model, {.factored = true, .order = 2},
                          {{0.11, 0.23}, {0.2, 2.5}, {1.5, 1.21}, {1.03, 2.77}}, exact);
  };
  CHECK(error_at(40) < 2e-3);
  CHECK(error_at(160) < error_at(40) / 4);
}

TEST_CASE("Where two fronts meet, the gradient is that of one of them") {
  Random random(GENERATE(range<std::uint64_t>(0, seeds(12))));
  Model model =
      random.chance(0.6) ? uniform_model({60, 80}, {1}, {}) : uniform_model({24, 26, 30}, {1}, {});
  std::vector<Source>& sources = model.problem.sources;
  sources = {{{2.3, 3.1}}, {{random.uniform(15, 23), random.uniform(15, 25)}}};
  std::vector<Position> points(20000);
  // On the edge of the grid, a node may have no neighbour of its own front.
  for (Position& point : points)
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      point[axis] = random.uniform(2, static_cast<double>(model.problem.shape[axis] - 3));
  const std::vector<double> times = model.times({.factored = true, .order = 2});
  const auto found = gradient_at(model.problem, std::span(times), points);
  double worst = 0;
  for (std::size_t next = 0; next < points.size(); ++next) {
    double least = INFINITY;
    for (const Source& source : sources) {
      Position outwards = points[next];
      const double way = distance(outwards, source.at);
      for (std::size_t axis = 0; axis < 3; ++axis)
        outwards[axis] = (outwards[axis] - source.at[axis]) / way;
      least = std::min(least, way < 1e-6 ? 0 : distance(found[next], outwards));
    }
    worst = std::max(worst, least);
  }
  CHECK(worst < 0.15);
}

TEST_CASE("On the ground, under obstacles, the gradient is that of the wave from below") {
  const double slope = GENERATE(0.0, 0.15, -0.3);
  const SolveOptions scheme = GENERATE(SolveOptions{}, SolveOptions{.factored = true, .order = 2});
  const Position source = {65, 50.3};
  const auto speed_at = [](const Position& at) { return 3 + 0.1 * at[0]; };
  const auto ground = [&](double x) { return 20 + slope * (x - 50); };
  Model model = uniform_model({100, 100}, {1}, source);
  model.problem.snap = 2;
  for (std::size_t node = 0; node < model.speed.size(); ++node) {
    const Position at = position_of(model.problem, node);
    model.speed[node] = at[0] >= ground(at[1]) ? speed_at(at) : 0;
  }
  const auto time_at = [&](const Position& at) {
    return 10 * std::acosh(1 + std::pow(distance(at, source), 2) /
                                   (200 * speed_at(at) * speed_at(source)));
  };
  std::vector<Position> stations(115);
  for (int step = 0; step < 115; ++step)
    stations[step] = {ground(10 + 0.7 * step), 10 + 0.7 * step};
  const std::vector<double> times = model.times(scheme);
  const auto found = gradient_at(model.problem, std::span(times), stations);
  double worst = 0;
  for (std::size_t next = 0; next < stations.size(); ++next) {
    const auto [z, x, unused] = stations[next];
    const double exact = std::atan2(time_at({z, x + 1e-5}) - time_at({z, x - 1e-5}),
                                    time_at({z - 1e-5, x}) - time_at({z + 1e-5, x}));
    worst = std::max(worst, std::abs(std::atan2(found[next][1], -found[next][0]) - exact));
  }
  CAPTURE(slope, scheme.order);
  CHECK(worst * 180 / std::numbers::pi < (scheme.order == 2 ? 1.5 : 4));
}

TEST_CASE("On either side of a boundary or a contour, the gradient points away from it") {
  Model model({7, 9});
  model.problem.source_nodes.clear();
  std::vector<double> levels(63);
  if (GENERATE(false, true)) {
    for (std::int64_t row = 0; row < 7; ++row) model.problem.boundary.push_back({{row, 4}});
  } else {
    for (std::size_t node = 0; node < levels.size(); ++node)
      levels[node] = position_of(model.problem, node)[1] - 4.1;
    model.problem.level_set = std::span<const double>(levels);
  }
  const auto away = [](const Position& at) { return Position{0, at[1] < 4 ? -1.0 : 1.0}; };
  CHECK(gradient_error(model, {}, {{3, 3.8}, {2.5, 4.3}, {0, 2.9}, {6, 4.9}}, away) < 1e-12);
}

TEST_CASE("A gradient is finite just where there is a time") {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(60)));
  Random random(seed);
  Model model = random_model_with_sources(random, 3000);
  model.problem.snap = random.one_of({0.0, 3 * model.problem.spacing[0]});
  std::vector<Position> points(40);
  for (Position& point : points) point = random_position(random, model.problem);
  const std::vector<double> times = model.times();
  const auto arrivals = times_at(model.problem, std::span(times), points);
  const auto gradients = gradient_at(model.problem, std::span(times), points);
  for (std::size_t point = 0; point < points.size(); ++point) {
    CAPTURE(seed, point);
    CHECK(std::isfinite(arrivals[point]) == std::isfinite(distance(gradients[point], {})));
  }
}

TEST_CASE("A ray along a grid line shares its length by the nodes' hat functions") {
  const Model model({3, 6});
  const auto lengths = ray_lengths(model.problem, {{{1, 1}}, {{1, 3}}});
  REQUIRE(lengths.size() == 3);
  for (std::size_t next = 0; next < 3; ++next) {
    CHECK(lengths[next].node == static_cast<std::int64_t>(7 + next));
    CHECK(lengths[next].length == (next == 1 ? 1 : 0.5));
  }
  CHECK(ray_lengths(model.problem, {}).empty());
}

TEST_CASE("Ray lengths fall to open nodes, and add up to the length and the duration") {
  Model model = uniform_model({60, 120}, {1}, {4.2, 10.3});
  for (std::size_t node = 0; node < model.speed.size(); ++node) {
    const double depth = position_of(model.problem, node)[0];
    model.speed[node] = depth < 6 ? 0 : 1 + depth / 20;
  }
  model.problem.snap = 3;
  const std::vector<double> times = model.times({.factored = true, .order = 2});
  const std::vector<Position> receivers = {{4.5, 100.2}, {50, 60}, {6, 119}};
  for (const Ray& ray : trace_rays(model.problem, std::span(times), receivers)) {
    double length = 0;
    for (std::size_t point = 1; point < ray.size(); ++point)
      length += distance(ray[point - 1].at, ray[point].at);
    double shared = 0;
    double duration = 0;
    for (const auto& [node, part] : ray_lengths(model.problem, ray)) {
      shared += part;
      duration += part / model.speed.at(static_cast<std::size_t>(node));
    }
    CHECK_THAT(shared, WithinRel(length, 1e-12));
    CHECK_THAT(duration, WithinRel(ray.front().time, 0.01));
  }
}

}  // namespace
}  // namespace amarch::test
