#include <amarch/arrivals.hpp>
#include <amarch/extension.hpp>
#include <amarch/internal/box.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "random_cases.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

/// Blobs, or specks.
Buffer<bool> random_regions(const Problem& problem, std::mt19937& random) {
  const Box grid = Box::whole(problem.shape);
  Buffer<bool> mask(static_cast<std::size_t>(grid.size()));
  const double share = std::uniform_real_distribution(0.02, 0.98)(random);
  const bool has_blobs = random() % 2 == 0;
  for (std::size_t index = 0; index < mask.size(); ++index) {
    const Node node = grid.node(static_cast<std::int64_t>(index));
    const double wave = std::sin(0.08 * static_cast<double>(node[0] + node[2])) *
                        std::cos(0.07 * static_cast<double>(node[1]));
    mask[index] = has_blobs ? wave < 2 * share - 1 : std::bernoulli_distribution(share)(random);
  }
  mask[mask.size() - 1] = true;
  return mask;
}

std::vector<NodeTime> as_boundary(const Problem& problem, std::span<const bool> mask) {
  std::vector<NodeTime> boundary;
  for (std::size_t index = 0; index < mask.size(); ++index)
    if (mask[index])
      boundary.push_back({Box::whole(problem.shape).node(static_cast<std::int64_t>(index))});
  return boundary;
}

TEMPLATE_TEST_CASE("A source mask is a boundary at time 0", "", double, float) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    RandomCase drawn(seed, false);
    const Buffer<bool> mask = random_regions(drawn.problem, drawn.random);
    Problem masked = drawn.problem;
    if (seed % 4 == 0) masked.max_time = 3;
    Problem listed = masked;
    masked.source_mask = mask;
    listed.boundary = as_boundary(listed, mask);
    const auto solution = solve<TestType>(masked, drawn.options);
    const std::span<const TestType> times = solution.times;
    REQUIRE(std::ranges::equal(times, solve<TestType>(listed, drawn.serial()).times));
    CHECK(residual(masked, times, drawn.options).relative == 0);
    const std::vector<Position> points = drawn.positions(5);
    CHECK(answers(masked, times, points) == answers(listed, times, points));
    CHECK(std::ranges::equal(labels(masked, times), labels(listed, times)));
  }
}

TEST_CASE("A level set's plateau of zeros has the bits of one seed for each node") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    RandomCase drawn(seed, false);
    const Buffer<bool> mask = random_regions(drawn.problem, drawn.random);
    std::vector<double> levels(mask.size());
    for (std::size_t index = 0; index < mask.size(); ++index)
      levels[index] = mask[index] ? 0 : index % 400 < 250 ? 1 : -2;
    drawn.problem.sources.clear();
    drawn.problem.level_set = std::span<const double>(levels);
    drawn.speeds.back() = 1;
    const auto times = solve(drawn.problem, drawn.options).times;
    REQUIRE(std::ranges::equal(times, solve(drawn.problem, drawn.serial()).times));
  }
}

TEST_CASE("Only the rim of a region is marched") {
  const std::vector<float> speeds(512 * 512, 1);
  Buffer<bool> mask(speeds.size());
  std::ranges::fill(mask, true);
  mask[1000] = false;
  const Problem problem = {
      .shape = {512, 512}, .spacing = {1}, .speed = speeds, .source_mask = mask};
  for (const int order : {1, 2}) {
    const auto solution = solve(problem, {.order = order});
    CHECK(solution.times[1000] == Approx(std::sqrt(0.5)));
    CHECK((solution.stats.scheduling && solution.stats.scheduling->total.pops < 10));
  }
}

TEST_CASE("A source mask that cannot be is refused") {
  std::vector<double> speeds(64 * 64, 1);
  Buffer<bool> mask(speeds.size());
  std::ranges::fill(mask, false);
  Problem problem = {.shape = {64, 64}, .spacing = {1}, .speed = speeds, .source_mask = mask};
  CHECK_THROWS_WITH(solve(problem), ContainsSubstring("false everywhere"));
  std::ranges::fill(mask, true);
  CHECK_THROWS_WITH(solve(problem, {.factored = true}), ContainsSubstring("source mask"));
  problem.boundary = {{{3, 4}, 2}};
  CHECK_THROWS_WITH(solve(problem), ContainsSubstring("fixed at time 2 but is also given time 0"));
  problem.boundary.clear();
  speeds[70] = -1;
  CHECK_THROWS_WITH(solve(problem), ContainsSubstring("the speed at node 1,6"));
  problem.source_mask = problem.source_mask.first(5);
  CHECK_THROWS_WITH(solve(problem), ContainsSubstring("flags in the source mask"));
}

}  // namespace
}  // namespace amarch::test
