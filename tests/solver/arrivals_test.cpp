// Receivers and rays.
#include <amarch/arrivals.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <thread>
#include <vector>

#include "rays.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A start time that rounds down, or a late twin, does not hide a source's cone") {
  Model model = uniform_model({3, 3}, {1}, {});
  model.problem.sources = {{{1, 1}, 5}, {{1, 1}, 0.7}};
  const std::vector<float> times = model.times<float>({.factored = true});
  const std::vector<Position> receivers = {{1.3, 1.4}};
  CHECK_THAT(times_at(model.problem, times, receivers)[0], WithinAbs(1.2, 1e-6));
}

TEST_CASE("A receiver between three sources in one cell is later than they are") {
  Model model = uniform_model({2}, {1}, {});
  model.problem.sources = {{{0}}, {{1}}, {{0.25}}};
  const std::vector<double> times = model.times();
  CHECK(ray_from(model, times, {0.5}).front().time == 0.25);
}

TEST_CASE("A ray crosses nodes that a late start has rounded to one time") {
  Model model = uniform_model({20, 30}, {1}, {});
  model.problem.sources = {{{2.5, 3}, 1e8}};
  const std::vector<float> times = model.times<float>({.factored = true});
  const std::vector<Position> receivers = {{19, 29}};
  const Ray ray = trace_rays(model.problem, times, receivers)[0];
  CHECK(ray.back().at == Position{2.5, 3});
  CHECK(std::ranges::is_sorted(ray, std::greater(), &RayPoint::time));
}

TEST_CASE("Receivers are accurate beside the source and on the boundary") {
  const Model model = uniform_model({6, 6}, {10}, {23, 37});
  const std::vector<double> times = model.times({.factored = true});
  const std::vector<Position> receivers = {{23.3, 37.4}, {23, 37}, {50, 12.5}, {0, 0}, {50, 50}};
  const std::vector<double> found = times_at(model.problem, times, receivers);
  for (std::size_t receiver = 0; receiver < receivers.size(); ++receiver)
    CHECK_THAT(found[receiver], WithinAbs(distance(receivers[receiver], {23, 37}), 1e-12));
  CHECK(found.back() == times.back());
  CHECK_THROWS_WITH(times_at(model.problem, times, std::vector<Position>{{1, 1}, {50.5, 3}}),
                    ContainsSubstring("receiver 50.5,3 is outside"));
}

TEST_CASE("A receiver behind a thin wall gets the time of the long way round") {
  Model model = uniform_model({3, 201}, {1}, {});
  std::fill_n(&model.speed[201], 200, 0);
  CHECK_THAT(times_at(model.problem, model.times(), std::vector<Position>{{1.9, 0.5}})[0],
             WithinAbs(401.5, 0.5));
}

TEST_CASE("A receiver that no front reaches has no time and no ray") {
  Model model = uniform_model({5}, {1}, {});
  model.speed[2] = 0;
  const std::vector<double> times = model.times();
  for (const double at : {1.6, 2.0, 3.5}) {
    CHECK(std::isinf(times_at(model.problem, times, std::vector<Position>{{at}})[0]));
    CHECK(ray_from(model, times, {at}).empty());
  }
  require_sound(model, ray_from(model, times, {1.4}), {1.4});
}

TEST_CASE("In a uniform medium, factored rays are straight") {
  for (std::uint64_t seed = 0; seed < seeds(60); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = uniform_model(random_shape(random, 4000), {}, {});
    Problem& problem = model.problem;
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      problem.spacing.push_back(random.magnitude(0, 3));
    const Position source = problem.sources[0].at = random_position(random, problem);
    const std::vector<double> times =
        model.times({.factored = true, .order = random.one_of({1, 2})});
    for (int trial = 0; trial < 8; ++trial) {
      const Position receiver = random_position(random, problem);
      const Ray ray = ray_from(model, times, receiver);
      require_sound(model, ray, receiver);
      double farthest = 0;
      for (const RayPoint& point : ray) {
        const double share =
            distance(point.at, source) / std::max(distance(receiver, source), 1e-300);
        Position on_line = {};
        for (std::size_t axis = 0; axis < 3; ++axis)
          on_line[axis] = std::lerp(source[axis], receiver[axis], share);
        farthest = std::max(farthest, distance(point.at, on_line));
      }
      REQUIRE(farthest < 0.1 * std::ranges::min(problem.spacing));
    }
  }
}

TEST_CASE("In a gradient, a ray is an arc of the known circle") {
  Model model = uniform_model({81, 161}, {0.025}, {0, 0.5});
  for (std::size_t node = 0; node < model.speed.size(); ++node)
    model.speed[node] = 0.5 + position_of(model.problem, node)[0];
  double farthest = 0;
  for (const RayPoint& point :
       ray_from(model, model.times({.factored = true, .order = 2}), {0, 3.5}))
    farthest = std::max(farthest, std::abs(distance(point.at, {-0.5, 2}) - std::hypot(0.5, 1.5)));
  CHECK(farthest < 0.2 * 0.025);
}

TEST_CASE("On an exact tie, a ray takes one of the two ways") {
  for (const double block_speed : {0.0, 0.01}) {
    Model model = uniform_model({41, 81}, {1}, {20, 0});
    for (std::int64_t row = 10; row <= 30; ++row)
      std::fill_n(&model.speed[model.index({row, 20})], 3, block_speed);
    const std::vector<double> times = model.times({.factored = true});
    const Ray ray = ray_from(model, times, {20, 80});
    require_sound(model, ray, {20, 80});
    CHECK(length_of(ray) < 1.02 * ray.front().time);
  }
}

TEMPLATE_TEST_CASE("Rays arrive through any contrast and among any obstacles", "", double, float) {
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Model model = random_model_with_sources(random, 3000);
    const auto times =
        model.times<TestType>({.factored = random.chance(0.5), .order = random.one_of({1, 2})});
    std::vector<Position> receivers(6);
    for (Position& receiver : receivers) receiver = random_position(random, model.problem);
    const std::vector<double> arrivals = times_at(model.problem, times, receivers);
    const std::vector<Ray> rays = trace_rays(model.problem, times, receivers, {.threads = 2});
    for (std::size_t ray = 0; ray < rays.size(); ++ray) {
      REQUIRE(rays[ray].empty() == std::isinf(arrivals[ray]));
      if (!rays[ray].empty()) require_sound(model, rays[ray], receivers[ray]);
    }
  }
}

TEST_CASE("Receivers and rays find a contour between nodes") {
  Model model({8, 9});
  std::vector<double> levels(72);
  for (std::size_t node = 0; node < levels.size(); ++node)
    levels[node] = position_of(model.problem, node)[1] - 3.3;
  model.problem.source_nodes.clear();
  model.problem.level_set = levels;
  const std::vector<double> times = model.times();
  for (const double column : {0.2, 3.2, 3.5, 8.0}) {
    const Ray ray = ray_from(model, times, {2.5, column});
    CHECK_THAT(ray.front().time, WithinAbs(std::abs(column - 3.3), 1e-12));
    CHECK(distance(ray.back().at, {2.5, 3.3}) < 1e-9);
  }
}

TEST_CASE("A stop request ends a long ray part of the way") {
  const std::vector<float> speed(2'000'000, 1);
  std::vector<float> times(speed.size());
  std::iota(times.begin(), times.end(), 0.0F);
  const Problem problem = {
      .shape = {std::ssize(speed)}, .spacing = {1}, .speed = speed, .source_nodes = {{}}};
  const std::vector<Position> far_end = {{times.back()}};
  std::stop_source stop;  // NOLINT(misc-const-correctness)
  const std::jthread stopper([&stop] {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    stop.request_stop();
  });
  CHECK_THROWS_AS(trace_rays(problem, times, far_end, {.stop = stop.get_token()}), Stopped);
}

TEST_CASE(
    "A late source is first at its own place, though a front has passed a corner of its cell") {
  Model model = uniform_model({8, 8}, {1}, {5, 5});
  model.problem.sources.push_back({{3.2, 3.2}, 2});
  const std::vector<double> times = model.times();
  REQUIRE(times[model.index({4, 4})] < 2);
  CHECK(times_at(model.problem, std::span(times), std::vector<Position>{{3.2, 3.2}})[0] == 2);
}

TEST_CASE("A late source a hair off a node gives its receivers all their digits") {
  Model model = uniform_model({8}, {1}, {3 + 1e-13});
  model.problem.sources[0].time = 10;
  const std::vector<double> times = model.times();
  CHECK_THAT(times_at(model.problem, std::span(times), std::vector<Position>{{3.5}})[0],
             WithinAbs(10.5, 1e-12));
}

}  // namespace
}  // namespace amarch::test
