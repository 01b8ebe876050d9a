// Periodic axes. A solution must not notice where the period was cut.
#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

#include "models.hpp"
#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

Model with_periodic_axes(Random& random, Model model) {
  for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
    model.problem.periodic.push_back(random.chance(0.7));
  return model;
}

/// Moves everything along the periodic axes.
class Roll {
 public:
  Roll(Random& random, const Model& model) : model_(model), shape_(model.problem.shape) {
    for (std::size_t axis = 0; axis < shape_.size(); ++axis)
      if (model.problem.periodic[axis]) shift_[axis] = random.between(0, shape_[axis] - 1);
  }

  [[nodiscard]] Node operator()(Node node) const {
    for (std::size_t axis = 0; axis < shape_.size(); ++axis)
      node[axis] = (node[axis] + shift_[axis]) % shape_[axis];
    return node;
  }

  template <class Value>
  [[nodiscard]] std::vector<Value> operator()(const std::vector<Value>& values) const {
    std::vector<Value> rolled(values.size());
    for (std::size_t index = 0; index < values.size(); ++index) {
      Node node = {};
      auto rest = static_cast<std::int64_t>(index);
      for (std::size_t axis = shape_.size(); axis-- > 0; rest /= shape_[axis])
        node[axis] = rest % shape_[axis];
      rolled[model_.index((*this)(node))] = values[index];
    }
    return rolled;
  }

  [[nodiscard]] Model model() const {
    Model rolled(shape_);
    rolled.problem = model_.problem;
    rolled.speed = (*this)(model_.speed);
    rolled.problem.speed = std::span<const double>(rolled.speed);
    for (NodeTime& start : rolled.problem.source_nodes) start.node = (*this)(start.node);
    for (NodeTime& start : rolled.problem.boundary) start.node = (*this)(start.node);
    return rolled;
  }

 private:
  const Model& model_;
  Shape shape_;
  Node shift_ = {};
};

TEST_CASE("A front leaves a periodic axis at one end and comes back at the other") {
  Model model({6});
  model.problem.source_nodes = {{{1}}};
  model.problem.periodic = {true};
  CHECK(model.times() == std::vector<double>{1, 0, 1, 2, 3, 2});
}

TEMPLATE_TEST_CASE("Periodic times have the same bits under every method", "", double, float) {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(90)));
  Random random(seed);
  const Model model = with_periodic_axes(random, random_model(random, 5000));
  CAPTURE(seed, model.problem.shape);
  const auto expected = model.times<TestType>({.schedule = Schedule::fmm});
  REQUIRE(residual(model.problem, std::span(expected)).relative == 0);
  for (const Schedule schedule : {Schedule::amm, Schedule::fim, Schedule::fsm})
    CHECK(same_bits(model.times<TestType>({.schedule = schedule, .grain = Grain::node}), expected));

  const auto second_order = model.times<TestType>({.order = 2});
  for (const std::string& simd : simd_targets()) {
    SolveOptions options = {.simd = simd, .scheduling = {.threads = random.one_of({1U, 4U})}};
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      options.tile.push_back(random.between(1, 20));
    CAPTURE(simd, options.tile);
    CHECK(same_bits(model.times<TestType>(options), expected));
    options.order = 2;
    CHECK(same_bits(model.times<TestType>(options), second_order));
  }
}

TEST_CASE("Rolling a periodic problem rolls its times") {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(90)));
  Random random(100 + seed);
  Model model = with_periodic_axes(random, random_model(random, 5000));
  std::vector<double> levels(model.speed.size());
  if (random.chance(0.4) && std::ranges::count(model.speed, 0) == 0) {
    for (double& level : levels) level = random.chance(0.002) ? -1 : random.uniform(1, 2);
    levels.back() = 0;
    model.problem.boundary.clear();
    model.problem.source_nodes.clear();
    model.problem.level_set = std::span<const double>(levels);
  }
  const Roll roll(random, model);
  Model rolled = roll.model();
  const std::vector<double> rolled_levels = roll(levels);
  if (model.problem.boundary.empty() && model.problem.source_nodes.empty())
    rolled.problem.level_set = std::span<const double>(rolled_levels);
  for (const int order : {1, 2}) {
    CAPTURE(seed, order, model.problem.shape);
    CHECK(same_bits(rolled.times({.order = order}), roll(model.times({.order = order}))));
  }
}

TEST_CASE("Sources, receivers and rays cross the end of a period") {
  Model model = uniform_model({40, 50}, {2, 1}, {41, 49.25});
  model.problem.periodic = {false, true};
  const std::vector<double> times = model.times({.order = 2});
  const Model centred = uniform_model({40, 50}, {2, 1}, {41, 25.25});
  const std::vector<double> centred_times = centred.times({.order = 2});
  const std::vector<Position> receivers = {{41, 0.1}, {51, 8.5}, {51, 58.5}, {51, -41.5}, {33, 40}};
  const std::vector<Position> images = {
      {41, -0.75}, {41, -0.75}, {41, 49.25}, {41, -50.75}, {41, 49.25}};
  const std::vector<double> found = times_at(model.problem, std::span(times), receivers);
  const std::vector<Ray> rays = trace_rays(model.problem, std::span(times), receivers);
  for (std::size_t next = 0; next < receivers.size(); ++next) {
    CAPTURE(next);
    const double straight = distance(receivers[next], images[next]);
    const Position as_centred = {receivers[next][0], receivers[next][1] - images[next][1] + 25.25};
    CHECK_THAT(
        found[next],
        WithinRel(times_at(centred.problem, std::span(centred_times), {&as_centred, 1})[0], 1e-12));
    CHECK(rays[next].back().at == images[next]);
    double length = 0;
    for (std::size_t point = 1; point < rays[next].size(); ++point)
      length += distance(rays[next][point - 1].at, rays[next][point].at);
    CHECK(length < 1.02 * straight);
  }
  CHECK(found[1] == found[2]);
  CHECK_FALSE(contains(model.problem, {-1, 0}));
  CHECK_FALSE(contains(model.problem, {0, INFINITY}));
}

TEST_CASE("Rolling a periodic problem keeps the times of snapped stations") {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(60)));
  Random random(200 + seed);
  Model model(random.one_of<Shape>({{14, 17}, {9, 8, 11}}));
  for (double& speed : model.speed) speed = random.chance(0.2) ? 0 : random.uniform(1, 2);
  Problem& problem = model.problem;
  problem.periodic.assign(problem.shape.size(), true);
  problem.snap = 3;
  problem.source_nodes.clear();
  const Roll roll(random, model);
  std::vector<Position> stations(30);
  std::vector<Position> moved(stations.size());
  for (std::size_t next = 0; next < stations.size(); ++next) {
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
      stations[next][axis] = random.uniform(0, static_cast<double>(problem.shape[axis]));
      moved[next][axis] = stations[next][axis] + static_cast<double>(roll(Node())[axis]);
    }
  }
  Model rolled = roll.model();
  problem.sources = {{stations[0]}, {stations[1], 1}};
  rolled.problem.sources = {{moved[0]}, {moved[1], 1}};
  const std::vector<double> times = model.times();
  const std::vector<double> rolled_times = rolled.times();
  const std::vector<double> expected = times_at(problem, std::span(times), stations);
  const std::vector<double> found = times_at(rolled.problem, std::span(rolled_times), moved);
  const std::vector<Ray> rays = trace_rays(rolled.problem, std::span(rolled_times), moved);
  for (std::size_t next = 0; next < stations.size(); ++next) {
    CAPTURE(seed, next);
    CHECK((found[next] == expected[next] || std::abs(found[next] - expected[next]) < 1e-9));
    if (std::isinf(found[next])) continue;
    CHECK((rays[next].back().time == 0 || rays[next].back().time == 1));
    for (std::size_t point = 1; point < rays[next].size(); ++point)
      CHECK(distance(rays[next][point - 1].at, rays[next][point].at) < 4);
  }
}

TEST_CASE("What cannot work on periodic axes is refused by name") {
  Model model({20, 30});
  model.problem.periodic = {false, true};
  CHECK_THROWS_WITH(model.times({.factored = true}),
                    ContainsSubstring("factored") && ContainsSubstring("periodic"));
  model.problem.periodic = {true, true, true};
  CHECK_THROWS_WITH(model.times(), ContainsSubstring("periodic has 3 values"));
}

}  // namespace
}  // namespace amarch::test
