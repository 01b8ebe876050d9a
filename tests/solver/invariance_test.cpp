// What has no physical meaning changes no time, at nodes or between them, and no ray.
#include <amarch/internal/box.hpp>

#include <functional>

#include "rays.hpp"

namespace amarch::test {
namespace {

/// Draws lie in general position, since an exact tie may be broken either way.
struct Scene {
  Model model;
  std::vector<double> levels = {};
  std::vector<Position> receivers = {};
  SolveOptions scheme = {};
};

Position anywhere(Random& random, const Problem& problem) {
  Position at = {};
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
    at[axis] =
        random.uniform(0, static_cast<double>(problem.shape[axis] - 1)) * problem.spacing[axis];
  return at;
}

/// Rough speeds and scattered obstacles, with point sources or, if the scheme allows, a contour.
Scene random_scene(std::uint64_t seed, std::size_t axes) {
  Random random(seed);
  Shape shape(axes);
  for (std::int64_t& extent : shape)
    extent = axes == 3 ? random.between(4, 11) : random.between(6, 30);
  Scene scene = {uniform_model(shape, {}, {})};
  Problem& problem = scene.model.problem;
  scene.scheme = all_schemes()[seed % 4];
  for (std::size_t axis = 0; axis < axes; ++axis) problem.spacing.push_back(random.uniform(0.5, 2));
  const double blocked = random.one_of({0.0, 0.1});
  for (double& speed : scene.model.speed)
    speed = random.chance(blocked) ? 0 : random.uniform(1, 1.5);
  problem.snap = 1000;
  problem.sources = {{anywhere(random, problem)}};
  if (random.chance(0.5))
    problem.sources.push_back({anywhere(random, problem), random.uniform(0, 2)});
  if (!scene.scheme.factored && random.chance(0.4)) {
    problem.sources.clear();
    const Position centre = anywhere(random, problem);
    for (std::size_t node = 0; node < scene.model.speed.size(); ++node)
      scene.levels.push_back(distance(position_of(problem, node), centre) - 2.1);
  }
  for (int receiver = 0; receiver < 6; ++receiver)
    scene.receivers.push_back(anywhere(random, problem));
  return scene;
}

struct Results {
  std::vector<double> times;
  std::vector<double> at_receivers;
  std::vector<double> ray_lengths = {};
};

Results results_of(Scene& scene) {
  Problem& problem = scene.model.problem;
  problem.level_set = std::span<const double>(scene.levels);
  Results results = {scene.model.times(scene.scheme), {}};
  results.at_receivers = times_at(problem, results.times, scene.receivers);
  for (const Ray& ray : trace_rays(problem, results.times, scene.receivers, {.threads = 1}))
    results.ray_lengths.push_back(length_of(ray));
  return results;
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t next = 0; next < a.size(); ++next)
    if (a[next] != b[next]) largest = std::max(largest, std::abs(a[next] - b[next]));
  return largest;
}

void require_same(const Results& a, const Results& b, double tolerance) {
  REQUIRE(largest_difference(a.times, b.times) <= tolerance);
  REQUIRE(largest_difference(a.at_receivers, b.at_receivers) <= tolerance);
  // Beside an obstacle, a ray tries its ways in the order of the axes.
  REQUIRE(largest_difference(a.ray_lengths, b.ray_lengths) <= (tolerance == 0 ? 0 : 1));
}

/// Moves a scene to another grid, and requires that its results move with it.
void require_same_on(Scene& scene, const Shape& shape, const std::vector<double>& spacing,
                     const std::function<Position(const Position&)>& move, double tolerance) {
  Scene moved = {uniform_model(shape, spacing, {}), scene.levels, scene.receivers, scene.scheme};
  moved.model.problem.snap = scene.model.problem.snap;
  moved.model.problem.sources = scene.model.problem.sources;
  for (Source& source : moved.model.problem.sources) source.at = move(source.at);
  for (Position& receiver : moved.receivers) receiver = move(receiver);
  std::vector<std::size_t> images;
  for (std::size_t node = 0; node < scene.model.speed.size(); ++node) {
    const Position at = move(position_of(scene.model.problem, node));
    Node image = {};
    for (std::size_t axis = 0; axis < shape.size(); ++axis)
      image[axis] = std::llround(at[axis] / spacing[axis]);
    images.push_back(moved.model.index(image));
    moved.model.speed[images.back()] = scene.model.speed[node];
    if (!scene.levels.empty()) moved.levels[images.back()] = scene.levels[node];
  }
  Results found = results_of(moved);
  const std::vector<double> times = found.times;
  for (std::size_t node = 0; node < images.size(); ++node) found.times[node] = times[images[node]];
  require_same(results_of(scene), found, tolerance);
}

constexpr double rounding = 1e-9;

/// Tries a property in 2D and 3D, under each scheme in turn.
void for_scenes(const std::function<void(Scene&, Random&)>& check, std::size_t most_axes = 3) {
  for (std::uint64_t seed = 0; seed < 96; ++seed) {
    CAPTURE(seed);
    Scene scene = random_scene(seed, most_axes - seed / 4 % 2);
    Random random(~seed);
    check(scene, random);
  }
}

TEST_CASE("Mirroring a problem mirrors its results", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    const Problem& problem = scene.model.problem;
    const auto axis = static_cast<std::size_t>(random.between(0, std::ssize(problem.shape) - 1));
    const auto mirror = [&](Position at) {
      at[axis] = static_cast<double>(problem.shape[axis] - 1) * problem.spacing[axis] - at[axis];
      return at;
    };
    require_same_on(scene, problem.shape, problem.spacing, mirror, rounding);
  });
}

TEST_CASE("Transposing a problem transposes its results", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    const Problem& problem = scene.model.problem;
    const auto other = static_cast<std::size_t>(random.between(1, std::ssize(problem.shape) - 1));
    const auto swapped = [&](auto values) {
      std::swap(values[0], values[other]);
      return values;
    };
    require_same_on(scene, swapped(problem.shape), swapped(problem.spacing), swapped, rounding);
  });
}

TEST_CASE("An axis of one node changes nothing, whatever its spacing", "[one thread]") {
  const auto check = [](Scene& scene, Random& random) {
    Shape shape = scene.model.problem.shape;
    std::vector<double> spacing = scene.model.problem.spacing;
    const std::int64_t axis = random.between(0, std::ssize(shape));
    shape.insert(shape.begin() + axis, 1);
    spacing.insert(spacing.begin() + axis, random.one_of({1e-4, 0.3, 1e4}));
    const auto lift = [&](Position at) {
      std::rotate(at.begin() + axis, at.begin() + 2, at.end());
      return at;
    };
    require_same_on(scene, shape, spacing, lift, rounding);
  };
  for_scenes(check, 2);

  // Here the order of arrival is full of ties, which the least rounding would break.
  Model plane = uniform_model({30, 40}, {1}, {11, 20});
  fill_speeds(plane, [](const Position& at) { return 1 + at[0] / 7; });
  Model slab = uniform_model({30, 1, 40}, {1, 0.003, 1}, {11, 0, 20});
  std::ranges::copy(plane.speed, slab.speed.begin());
  for (const SolveOptions& scheme : all_schemes())
    if (scheme.factored || scheme.order == 2)
      CHECK(same_bits(slab.times(scheme), plane.times(scheme)));
}

TEST_CASE("Other units of length and time only scale the results", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    const Results before = results_of(scene);
    const double length = random.magnitude(-20, 20);
    const double time = random.magnitude(-20, 20);
    Problem& problem = scene.model.problem;
    const auto scale = [](auto& values, double factor) {
      for (double& value : values) value *= factor;
    };
    scale(problem.spacing, length);
    scale(scene.model.speed, length / time);
    scale(scene.levels, random.magnitude(-200, 200));
    problem.snap *= length;
    for (Position& receiver : scene.receivers) scale(receiver, length);
    for (Source& source : problem.sources) {
      scale(source.at, length);
      source.time *= time;
    }
    Results after = results_of(scene);
    scale(after.times, 1 / time);
    scale(after.at_receivers, 1 / time);
    scale(after.ray_lengths, 1 / length);
    require_same(before, after, rounding);
  });
}

TEST_CASE("A source that is sealed off changes nothing outside its cell", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    Problem& problem = scene.model.problem;
    const Box grid = Box::whole(problem.shape);
    const auto cell = static_cast<std::size_t>(random.between(0, grid.size() - 1));
    const Node node = grid.node(static_cast<std::int64_t>(cell));
    held({node}, problem.shape).for_each([&](const Node& wall) {
      scene.model.speed[scene.model.index(wall)] = 0;
    });
    // Nothing else may be snapped to it.
    const auto is_near = [&](const Position& at) {
      return distance(at, position_of(problem, cell)) < 4;
    };
    std::erase_if(scene.receivers, is_near);
    if (!scene.levels.empty() || std::ranges::any_of(problem.sources, is_near, &Source::at)) return;
    scene.model.speed[cell] = 1;
    const Results before = results_of(scene);
    problem.source_nodes = {{node}};
    Results after = results_of(scene);
    REQUIRE(std::exchange(after.times[cell], INFINITY) == 0);
    require_same(before, after, 0);
  });
}

TEST_CASE("A source that starts after the front has passed changes nothing", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    const Results before = results_of(scene);
    const Box grid = Box::whole(scene.model.problem.shape);
    const std::int64_t index = random.between(0, grid.size() - 1);
    const double arrival = before.times[static_cast<std::size_t>(index)];
    if (std::isinf(arrival)) return;
    // By less than the plain scheme's error, though by more than that of one update.
    scene.model.problem.source_nodes = {{grid.node(index), arrival + 0.4}};
    require_same(before, results_of(scene), 0);
  });
}

TEST_CASE("A level set's size matters only at the ends of its crossings", "[one thread]") {
  for_scenes([](Scene& scene, Random& random) {
    if (scene.levels.empty()) return;
    const Results before = results_of(scene);
    const Box grid = Box::whole(scene.model.problem.shape);
    grid.for_each([&](const Node& node) {
      double& level = scene.levels[scene.model.index(node)];
      for (std::size_t side = 0; side < 6; ++side) {
        Node next = node;
        next[side / 2] += side % 2 == 0 ? -1 : 1;
        if (grid.contains(next) && (scene.levels[scene.model.index(next)] < 0) != (level < 0))
          return;
      }
      level *= random.chance(0.1) ? INFINITY : random.magnitude(-30, 30);
    });
    require_same(before, results_of(scene), 0);
  });
}

}  // namespace
}  // namespace amarch::test
