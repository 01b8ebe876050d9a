#include <amarch/solve.hpp>

#include <algorithm>
#include <vector>

#include "random_cases.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

TEMPLATE_TEST_CASE("Each map of a batch has the bits of a solve of its own", "", double, float) {
  for (unsigned seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    RandomCase drawn(seed, true);
    if (seed % 5 == 0) drawn.problem.max_time = 12;
    drawn.problem.origin.assign(drawn.problem.shape.size(), 0.1);
    Problem batch = drawn.problem;
    batch.sources.clear();
    std::vector<double> speeds;
    std::vector<TestType> expected;
    for (Position at : drawn.positions(1 + seed % 23)) {
      std::ranges::shuffle(drawn.speeds, drawn.random);
      drawn.speeds[drawn.index_near(at)] = 1;
      for (std::size_t axis = 0; axis < batch.shape.size(); ++axis) at[axis] += 0.1;
      drawn.problem.sources = {batch.sources.emplace_back(Source{at, drawn.between(0, 2)})};
      const auto own = solve<TestType>(drawn.problem, drawn.options).times;
      speeds.insert(speeds.end(), drawn.speeds.begin(), drawn.speeds.end());
      expected.insert(expected.end(), own.begin(), own.end());
    }
    batch.speed = std::span<const double>(speeds);
    std::vector<TestType> times(speeds.size());
    solve_many(batch, std::span(times), drawn.options);
    REQUIRE(times == expected);
  }
}

TEST_CASE("A batch reports its progress, and names the first bad map") {
  std::vector<float> speeds(500 * 32 * 32, 1);
  std::vector<double> times(speeds.size());
  Problem batch = {.shape = {32, 32}, .spacing = {1}, .speed = speeds};
  batch.source_nodes.resize(500);
  std::vector<double> shares;
  solve_many(batch, std::span(times), {.progress = [&](double share) { shares.push_back(share); }});
  CHECK((shares.size() > 2 && std::ranges::is_sorted(shares) && shares.back() == 1));

  speeds[300 * 1024] = 0;
  CHECK_THROWS_WITH(solve_many(batch, std::span(times)), StartsWith("map 300: source node 0,0"));
  speeds[290 * 1024 + 34] = -1;
  CHECK_THROWS_WITH(solve_many(batch, std::span(times)),
                    StartsWith("map 290: the speed at node 1,2"));
  batch.source_nodes.pop_back();
  CHECK_THROWS_WITH(solve_many(batch, std::span(times)), ContainsSubstring("499 maps"));
}

}  // namespace
}  // namespace amarch::test
