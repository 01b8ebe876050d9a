// Sources and receivers among obstacles.
#include <amarch/survey.hpp>

#include <functional>

#include "rays.hpp"

namespace amarch::test {
namespace {

using Depth = std::function<double(const Position&)>;

/// The largest error in the times between stations on the ground, in cells at the surface's speed.
/// The speed is 1 + `gradient` times the depth below the first row.
double station_error(const Shape& shape, const Depth& ground, double gradient,
                     const SolveOptions& scheme) {
  Model model = uniform_model(shape, {1}, {});
  fill_speeds(model,
              [&](const Position& at) { return at[0] < ground(at) ? 0 : 1 + gradient * at[0]; });
  model.problem.sources.clear();
  model.problem.snap = 2;
  Random random(1);
  Survey survey = {.rays = true};
  for (int station = 0; station < 8; ++station) {
    Position at = {};
    for (std::size_t axis = 1; axis < shape.size(); ++axis)
      at[axis] = random.uniform(0, static_cast<double>(shape[axis] - 1));
    at[0] = ground(at);
    survey.sources.push_back({at});
    survey.receivers.push_back(at);
  }
  REQUIRE(std::ranges::max(snap_distances(model.problem, survey.receivers)) > 0.5);

  double worst = 0;
  bool rays_arrive = true;
  const auto take = [&](const Shot& shot) {
    const Position& from = survey.receivers[shot.source];
    for (std::size_t receiver = 0; receiver < survey.receivers.size(); ++receiver) {
      const Position& to = survey.receivers[receiver];
      const double r = distance(from, to);
      const double speeds = (1 + gradient * from[0]) * (1 + gradient * to[0]);
      const double exact =
          gradient == 0 ? r : std::acosh(1 + std::pow(gradient * r, 2) / (2 * speeds)) / gradient;
      worst = std::max(worst, std::abs(shot.receiver_times[receiver] - exact) * std::sqrt(speeds));
      const Ray& ray = shot.rays[receiver];
      rays_arrive &= !ray.empty() && ray.front().time == shot.receiver_times[receiver] &&
                     distance(ray.back().at, from) < 1e-9 &&
                     std::ranges::is_sorted(ray, std::greater(), &RayPoint::time);
    }
  };
  run_survey(model.problem, survey, take, scheme);
  CHECK(rays_arrive);
  return worst;
}

TEST_CASE("Stations on a slope or a dome get their times to a part of a cell", "[one thread]") {
  const auto slope = [](double along, double across) -> Depth {
    return [=](const Position& at) { return 1.3 + along * at[1] + across * at[2]; };
  };
  const auto dome = [](double middle, double across) -> Depth {
    return [=](const Position& at) {
      return 1.3 + std::pow(std::hypot(at[1] - middle, at[2] - across), 2) / (4 * middle);
    };
  };
  for (SolveOptions scheme : all_schemes()) {
    scheme.scheduling.threads = 1;
    CAPTURE(scheme.factored, scheme.order);
    CHECK(station_error({40, 150}, slope(0.17, 0), 0, scheme) < 0.25);
    CHECK(station_error({100, 100}, slope(0.9, 0), 0, scheme) < 0.25);
    CHECK(station_error({30, 100}, dome(50, 0), 0, scheme) < 0.25);
    CHECK(station_error({20, 24, 26}, slope(0.4, 0.2), 0, scheme) < 0.25);
    CHECK(station_error({12, 25, 25}, dome(12, 12), 0, scheme) < 0.25);
    // The rays dive, so the straight way is no longer the first.
    for (const double gradient : {0.002, 0.01, 0.04})
      CHECK(station_error({90, 120}, slope(0.3, 0), gradient, scheme) < 2);
  }
}

TEST_CASE("A point in a wall is served from its own side alone") {
  const Shape shape = GENERATE(Shape{12, 12}, Shape{12, 12, 3});
  const bool diagonal = GENERATE(false, true);
  const auto beyond_wall = [&](const Position& at) { return at[1] - (diagonal ? at[0] : 6); };
  const Position near = diagonal ? Position{6.2, 5.8} : Position{6.2, 5.9};
  const Position far = diagonal ? Position{5.8, 6.2} : Position{6.2, 6.1};
  for (const SolveOptions& scheme : all_schemes()) {
    CAPTURE(shape, diagonal, scheme.factored, scheme.order);
    Model model = uniform_model(shape, {1}, near);
    fill_speeds(model, [&](const Position& at) { return beyond_wall(at) == 0 ? 0 : 1; });
    model.problem.snap = 100;
    const std::vector<double> times = model.times(scheme);
    for (std::size_t node = 0; node < times.size(); ++node)
      REQUIRE(std::isfinite(times[node]) == (beyond_wall(position_of(model.problem, node)) < 0));
    CHECK(time_at(model, times, near) < 1e-12);
    CHECK(std::isinf(time_at(model, times, far)));
    CHECK(ray_from(model, times, far).empty());

    // With a way round, the far side gets the time of that.
    model.speed[model.index({11, diagonal ? 11 : 6})] = 1;
    CHECK(time_at(model, model.times(scheme), far) > 9);
  }
}

TEST_CASE("The direct wave passes no wall, and no fixed times") {
  Model model = uniform_model({20, 40}, {1}, {2.4, 3});
  fill_speeds(model,
              [](const Position& at) { return at[0] < 3 || (at[1] == 20 && at[0] < 15) ? 0 : 1; });
  model.problem.snap = 1;
  CHECK(time_at(model, model.times(), {2.4, 37}) > 2 * std::hypot(17, 12));
  fill_speeds(model, [](const Position& at) { return at[0] < 3 ? 0 : 1; });
  for (std::int64_t row = 3; row < 15; ++row) model.problem.boundary.push_back({{row, 20}, 1000});
  CHECK(time_at(model, model.times(), {2.4, 37}) > 2 * std::hypot(17, 12));
}

TEST_CASE("Snapping reaches as far as it is told, and pays for the way") {
  Model model = uniform_model({12}, {2}, {1});
  std::fill_n(model.speed.begin(), 3, 0);
  std::fill_n(model.speed.begin() + 9, 3, 0);
  CHECK_THROWS_WITH(model.times(), ContainsSubstring("snap would serve it"));
  model.problem.snap = 4.9;
  CHECK_THROWS_WITH(model.times(), ContainsSubstring("within the snap distance, 4.9"));
  model.problem.snap = 5;
  const std::vector<Position> receivers = {{9}, {21}, {22}};
  CHECK(snap_distances(model.problem, receivers) == std::vector<double>{0, 5, INFINITY});
  CHECK(times_at(model.problem, model.times(), receivers) == std::vector<double>{8, 20, INFINITY});
  model.problem.sources.clear();
  model.problem.source_nodes = {{{1}}};
  CHECK(model.times()[3] == 4);
  for (const double bad : {-1.0, std::nan("")}) {
    model.problem.snap = bad;
    CHECK_THROWS_WITH(model.times(), ContainsSubstring("snap distance must be 0 or more"));
  }
}

TEST_CASE("Snapping changes no node's time unless it serves a source") {
  for (std::uint64_t seed = 0; seed < seeds(30); ++seed) {
    Random random(seed);
    Model model = random_model_with_sources(random, 2000);
    const SolveOptions scheme = all_schemes()[seed % 4];
    const std::vector<double> without = model.times(scheme);
    model.problem.snap = INFINITY;
    REQUIRE(same_bits(model.times(scheme), without));
  }
}

}  // namespace
}  // namespace amarch::test
