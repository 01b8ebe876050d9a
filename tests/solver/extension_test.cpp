// Labels, and values that the front carries.
#include <amarch/extension.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

#include "models.hpp"
#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

template <class Value>
std::vector<Value> listed(const Buffer<Value>& values) {
  return {values.begin(), values.end()};
}

TEST_CASE("Labels count the sources by position first, and are -1 for any other front or none") {
  Model model({12});
  model.speed[10] = 0;
  model.problem.source_nodes = {{{0}}, {{2}, 5}};
  model.problem.sources = {{{5.2}}};
  model.problem.boundary = {{{9}}};
  const std::vector<double> times = model.times();
  CHECK(listed(labels(model.problem, std::span(times))) ==
        std::vector<std::int32_t>{1, 1, 1, 0, 0, 0, 0, 0, -1, -1, -1, -1});
}

TEST_CASE("In a uniform medium, labels give the Voronoi cells to within a node") {
  Random random(GENERATE(range<std::uint64_t>(0, seeds(9))));
  const bool volume = random.chance(0.3);
  Model model = uniform_model(volume ? Shape{30, 35, 40} : Shape{150, 200}, {1}, {});
  Problem& problem = model.problem;
  problem.sources.resize(6);
  for (Source& source : problem.sources) source.at = random_position(random, problem);
  const std::vector<double> times = model.times({.factored = true});
  const Buffer<std::int32_t> found = labels(problem, std::span(times));
  double worst = 0;
  for (std::size_t node = 0; node < times.size(); ++node) {
    const Position own = problem.sources.at(static_cast<std::size_t>(found[node])).at;
    worst = std::max(worst, distance(position_of(problem, node), own) - times[node]);
  }
  // Crossing a border by half a spacing can add a whole one.
  CHECK(worst < 1);
}

TEST_CASE("Values on a circle are carried along its radii") {
  Model model({101, 121});
  Problem& problem = model.problem;
  problem.source_nodes.clear();
  const Position centre = {50.3, 60.1};
  std::vector<double> levels;
  std::vector<double> across;
  for (std::size_t node = 0; node < model.speed.size(); ++node) {
    const Position at = position_of(problem, node);
    levels.push_back(distance(at, centre) - 25);
    across.push_back(at[1] - centre[1]);
  }
  problem.level_set = std::span<const double>(levels);
  const std::vector<double> times = model.times({.order = GENERATE(1, 2)});
  const Buffer<double> carried = extend(problem, std::span(times), std::span<const double>(across));
  double worst = 0;
  for (std::size_t node = 0; node < times.size(); ++node)
    if (levels[node] > -15)
      worst = std::max(worst, std::abs(carried[node] - 25 * across[node] / (levels[node] + 25)));
  // Of first order: the values reach 25, and are carried for 50 nodes.
  CHECK(worst < 0.05 * 25);
}

TEST_CASE("Values are interpolated to sources and to the contour") {
  Model model({5});
  model.speed[4] = 0;
  model.problem.source_nodes.clear();
  std::vector<double> values = {7, 10, 20, 7, 7};
  const auto carried = [&] {
    const std::vector<double> times = model.times();
    const Buffer<double> all =
        extend(model.problem, std::span(times), std::span<const double>(values));
    CHECK(std::isnan(all[4]));
    return std::vector(all.begin(), all.begin() + 4);
  };
  model.problem.sources = {{{1.25}}};
  CHECK(carried() == std::vector(4, 12.5));
  model.problem.sources.clear();
  const std::vector<double> levels = {-1, -1, 1, 1, 1};
  model.problem.level_set = std::span(levels);
  CHECK(carried() == std::vector(4, 15.0));
  values[1] = NAN;
  CHECK(carried() == std::vector(4, 20.0));
}

TEMPLATE_TEST_CASE("Whatever is carried reaches every node, with the same bits", "", double,
                   float) {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(60)));
  Random random(seed);
  Model model = random_model(random, 8000);
  model.problem.periodic = {random.chance(0.3)};
  const auto times = model.times<TestType>({.order = random.one_of({1, 2})});
  std::vector<double> values(times.size());
  for (double& value : values) value = random.uniform(1, 2);
  const Values given = std::span<const double>(values);
  const SolveOptions one = {.scheduling = {.threads = 1}};
  const auto carried = listed(extend(model.problem, std::span(times), given, one));
  const auto sources = listed(labels(model.problem, std::span(times), one));
  CAPTURE(seed);
  std::size_t wrong = 0;
  for (std::size_t node = 0; node < times.size(); ++node) {
    const bool right = std::isinf(times[node])
                           ? std::isnan(carried[node]) && sources[node] == -1
                           : carried[node] >= 1 && carried[node] <= 2 &&
                                 (sources[node] >= 0 || !model.problem.boundary.empty());
    wrong += right ? 0 : 1;
  }
  CHECK(wrong == 0);
  for (const std::string& simd : simd_targets()) {
    const SolveOptions several = {.simd = simd, .scheduling = {.threads = 4}};
    CHECK(same_bits(listed(extend(model.problem, std::span(times), given, several)), carried));
    CHECK(listed(labels(model.problem, std::span(times), several)) == sources);
  }
}

TEST_CASE("Labels cross the level ground that adding a late start leaves") {
  Model model({20, 41});
  // In float32 at this time, several neighbours in a row round to one value.
  std::ranges::fill(model.speed, 1000);
  model.problem.source_nodes = {{{10, 0}, 43200}, {{10, 40}, 43200}};
  const std::vector<float> times = model.times<float>({.factored = true});
  REQUIRE(times[model.index({10, 4})] == times[model.index({10, 5})]);
  const Buffer<std::int32_t> found = labels(model.problem, std::span(times));
  for (std::int64_t row = 0; row < 20; ++row) {
    CHECK(found[model.index({row, 12})] == 0);
    CHECK(found[model.index({row, 28})] == 1);
  }
}

TEST_CASE("Times that cannot be the problem's are refused") {
  const Model model({4, 5});
  std::vector<double> times = model.times();
  const Values given = std::span<const double>(times);
  CHECK_THROWS_WITH(extend(model.problem, given, std::span<const double>(times).first(3)),
                    ContainsSubstring("3 values to extend"));
  times[13] = 0.5;
  CHECK_THROWS_WITH(labels(model.problem, given), StartsWith("no front starts at node 2,3"));
}

}  // namespace
}  // namespace amarch::test
