// Where rays end, and which way they take.
#include <queue>

#include "rays.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A ray ends where it meets the boundary, and so finds a reflection's bounce") {
  const Shape shape = GENERATE(Shape{31, 71}, Shape{45, 71}, Shape{31, 71, 7});
  const double dip = GENERATE(0.0, 0.15);
  const int order = GENERATE(1, 2);
  CAPTURE(shape, dip, order);
  const auto below = [&](const Position& at) {
    return (at[0] - 30 + dip * at[1]) / std::hypot(1, dip);
  };
  const Position source = {0, 8, shape.size() == 3 ? 1.0 : 0.0};
  const double step = -2 * below(source) / std::hypot(1, dip);
  const Position image = {step, source[1] + dip * step, source[2]};
  Model model(shape);
  model.problem.source_nodes.clear();
  for (std::size_t node = 0; node < model.speed.size(); ++node)
    if (const Position at = position_of(model.problem, node); at[0] == std::round(30 - dip * at[1]))
      model.problem.boundary.push_back(
          {{std::llround(at[0]), std::llround(at[1]), std::llround(at[2])}, distance(at, image)});
  const std::vector<double> times = model.times({.order = order});

  for (const double column : {8.0, 30.3, 66.0}) {
    const Position receiver = {0, column, shape.size() == 3 ? 5.0 : 0.0};
    const double share = below(receiver) / (below(receiver) - below(image));
    Position bounce = {};
    for (std::size_t axis = 0; axis < 3; ++axis)
      bounce[axis] = std::lerp(receiver[axis], image[axis], share);
    const Ray ray = ray_from(model, times, receiver);
    CAPTURE(receiver, bounce, ray.back().at);
    CHECK(distance(ray.back().at, bounce) < (dip == 0 ? 0.3 : 1.5));
    CHECK(std::abs(below(ray.back().at)) <= (dip == 0 ? 0 : 0.5));
  }
  CHECK(ray_from(model, times, {30, 0.5}).size() == 1);
}

TEST_CASE("A ray passes by fixed times that its front did not come from") {
  Model model = uniform_model({9, 30}, {1}, {4, 0});
  for (std::int64_t column = 5; column < 25; ++column)
    model.problem.boundary.push_back({{5, column}, static_cast<double>(column) + 0.5});
  CHECK(ray_from(model, model.times(), {4, 29}).back().at == Position{4, 0});
}

TEST_CASE("A ray ends on the contour, whatever the speeds on its two sides") {
  Model model({6, 9});
  std::vector<double> levels(54);
  for (std::size_t node = 0; node < levels.size(); ++node)
    levels[node] = position_of(model.problem, node)[1] - 3.3;
  fill_speeds(model, [](const Position& at) { return at[1] < 3.3 ? 1 : 10; });
  model.problem.source_nodes.clear();
  model.problem.level_set = levels;
  const std::vector<double> times = model.times();
  for (const double column : {0.2, 3.2, 3.5, 8.0}) {
    const Ray ray = ray_from(model, times, {2.5, column});
    CHECK_THAT(ray.front().time,
               WithinAbs(column < 3.3 ? 3.3 - column : (column - 3.3) / 10, 1e-12));
    CHECK(distance(ray.back().at, {2.5, 3.3}) < 1e-9);
  }
}

TEST_CASE("Receivers and rays follow the source that came first, not the nearest") {
  for (std::uint64_t seed = 0; seed < seeds(12); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = uniform_model(seed % 2 == 0 ? Shape{50, 60} : Shape{16, 18, 20}, {1}, {});
    std::vector<Source>& sources = model.problem.sources;
    sources.resize(4);
    for (Source& source : sources)
      source = {random_position(random, model.problem), random.uniform(0, 6)};
    const std::vector<double> times = model.times({.factored = true});
    for (int trial = 0; trial < 30; ++trial) {
      const Position receiver = random_position(random, model.problem);
      const auto arrival = [&](const Source& source) {
        return source.time + distance(source.at, receiver);
      };
      std::vector<Source> by_arrival = sources;
      std::ranges::sort(by_arrival, {}, arrival);
      // Otherwise the two fronts may meet in its cell.
      if (arrival(by_arrival[1]) - arrival(by_arrival[0]) < 3.5) continue;
      REQUIRE_THAT(time_at(model, times, receiver), WithinAbs(arrival(by_arrival[0]), 1e-9));
      const Ray ray = ray_from(model, times, receiver);
      REQUIRE(distance(ray.back().at, by_arrival[0].at) < 1e-9);
      REQUIRE(length_of(ray) <= 1.001 * distance(receiver, by_arrival[0].at) + 1e-9);
    }
  }
}

/// The length of the shortest path from the first source node to each node, across faces.
std::vector<double> lengths_through_nodes(const Model& model) {
  const Problem& problem = model.problem;
  std::vector<double> lengths(model.speed.size(), INFINITY);
  std::priority_queue<std::pair<double, Node>, std::vector<std::pair<double, Node>>, std::greater<>>
      queue;
  for (queue.emplace(0, problem.source_nodes[0].node); !queue.empty();) {
    const auto [length, node] = queue.top();
    queue.pop();
    if (model.speed[model.index(node)] == 0 || lengths[model.index(node)] <= length) continue;
    lengths[model.index(node)] = length;
    for (std::size_t side = 0; side < 2 * problem.shape.size(); ++side) {
      Node next = node;
      next[side / 2] += side % 2 == 0 ? -1 : 1;
      if (next[side / 2] >= 0 && next[side / 2] < problem.shape[side / 2])
        queue.emplace(length + spacing_on(problem, side / 2), next);
    }
  }
  return lengths;
}

/// Opens a random tree of passages, one node wide, between the nodes whose indices are all even.
void dig_maze(Model& model, const Node& from, Random& random) {
  model.speed[model.index(from)] = 1;
  const std::size_t sides = 2 * model.problem.shape.size();
  for (std::size_t turn = 0, first = random.between(0, 5); turn < sides; ++turn) {
    const std::size_t side = (first + turn) % sides;
    Node door = from;
    Node room = from;
    door[side / 2] += side % 2 == 0 ? -1 : 1;
    room[side / 2] += side % 2 == 0 ? -2 : 2;
    if (room[side / 2] < 0 || room[side / 2] >= model.problem.shape[side / 2] ||
        model.speed[model.index(room)] != 0)
      continue;
    model.speed[model.index(door)] = 1;
    dig_maze(model, room, random);
  }
}

TEST_CASE("No ray is longer than the path through the centres of the nodes", "[one thread]") {
  for (std::uint64_t seed = 0; seed < 32; ++seed) {
    Random random(seed);
    const bool volume = seed % 8 < 4;
    Model model(volume ? Shape{7, 9, 7} : Shape{15, 19});
    if (random.chance(0.3))
      model.problem.spacing = volume ? std::vector{1.0, 2.5, 0.7} : std::vector{1.0, 2.5};
    const Node source = model.problem.source_nodes[0].node = {2, 4};
    if (seed < 16) {
      std::ranges::fill(model.speed, 0);
      dig_maze(model, source, random);
    } else {
      for (double& speed : model.speed) speed = random.chance(volume ? 0.55 : 0.3) ? 0 : 1;
      model.speed[model.index(source)] = 1;
    }
    const std::vector<double> times = model.times(all_schemes()[seed % 4]);
    const std::vector<double> longest = lengths_through_nodes(model);
    for (std::size_t node = seed % 3; node < times.size(); node += 3) {
      if (std::isinf(times[node])) continue;
      const Position receiver = position_of(model.problem, node);
      const Ray ray = ray_from(model, times, receiver);
      CAPTURE(seed, receiver);
      REQUIRE(ray.back().time == 0);
      REQUIRE(std::ranges::all_of(ray,
                                  [&](const RayPoint& point) { return is_open(model, point.at); }));
      REQUIRE(length_of(ray) <= longest[node] + 1e-9);
    }
  }
}

TEST_CASE("The slowness along a ray adds up to its time", "[one thread]") {
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Model model = uniform_model(seed % 8 < 4 ? Shape{70, 90} : Shape{24, 26, 28}, {1}, {});
    const Position wave = {random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1),
                           random.uniform(-0.1, 0.1)};
    const auto speed_at = [&](const Position& at) {
      return 2 + at[0] / 30 + 0.6 * std::sin(wave[0] * at[0] + wave[1] * at[1] + wave[2] * at[2]);
    };
    fill_speeds(model, speed_at);
    model.problem.sources = {{random_position(random, model.problem)},
                             {random_position(random, model.problem), 2}};
    const SolveOptions scheme = all_schemes()[seed % 4];
    const std::vector<double> times = model.times(scheme);
    for (int trial = 0; trial < 10; ++trial) {
      const Ray ray = ray_from(model, times, random_position(random, model.problem));
      double sum = 0;
      for (std::size_t point = 1; point < ray.size(); ++point)
        sum += distance(ray[point - 1].at, ray[point].at) *
               (1 / speed_at(ray[point - 1].at) + 1 / speed_at(ray[point].at)) / 2;
      // The schemes' own errors, in cells at speed 2. Only the last is of second order here.
      const double allowed = std::array{2.5, 1.0, 1.0, 0.05}[seed % 4] / 2;
      REQUIRE_THAT(sum, WithinAbs(ray.front().time - ray.back().time, allowed));
    }
  }
}

}  // namespace
}  // namespace amarch::test
