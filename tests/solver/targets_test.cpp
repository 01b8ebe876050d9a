#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>
#include <amarch/survey.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

#include "random_cases.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

void make_uneven(RandomCase& drawn) {
  Problem& problem = drawn.problem;
  problem.periodic.clear();
  problem.coordinates.resize(problem.shape.size());
  for (std::int64_t node = 0; node < problem.shape[0]; ++node) {
    const bool is_end = node == 0 || node == problem.shape[0] - 1;
    const double index = static_cast<double>(node) + (is_end ? 0 : drawn.between(-0.3, 0.3));
    problem.coordinates[0].push_back(index * problem.spacing[0]);
  }
}

TEMPLATE_TEST_CASE("Targets give the bits of a time limit, and the answers of a whole solve", "",
                   double, float) {
  int stopped_early = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    RandomCase drawn(seed, true);
    drawn.problem.snap = seed % 3 == 0 ? 2.5 : 0;
    if (seed % 5 == 0 && drawn.problem.snap > 0) make_uneven(drawn);
    const auto whole = solve<TestType>(drawn.problem, drawn.options).times;
    const Values whole_times = std::span<const TestType>(whole);

    Problem aimed = drawn.problem;
    aimed.targets = drawn.positions(1 + seed % 3);
    aimed.until = seed % 4 == 0 ? Until::any : Until::all;
    const auto solution = solve<TestType>(aimed, drawn.options);
    const std::span<const TestType> times = solution.times;
    stopped_early += std::ranges::equal(times, whole) ? 0 : 1;

    Problem limited = drawn.problem;
    limited.max_time = solution.stats.max_time.value_or(-1);
    REQUIRE(std::ranges::equal(times, solve<TestType>(limited, drawn.options).times));
    const auto serial = solve<TestType>(aimed, drawn.serial());
    REQUIRE(serial.stats.max_time == solution.stats.max_time);
    REQUIRE(std::ranges::equal(times, serial.times));
    CHECK(residual(aimed, times, drawn.options).relative == 0);

    std::vector<Position> served = aimed.targets;
    if (aimed.until == Until::any) {
      const std::vector<double> arrivals = times_at(drawn.problem, whole_times, served);
      served = {served.begin()[std::ranges::min_element(arrivals) - arrivals.begin()]};
    }
    CHECK(answers(aimed, times, served) == answers(drawn.problem, whole_times, served));
  }
  CHECK(stopped_early > 150);
}

TEST_CASE("A near target saves most of the work, and one that is walled in gets no time") {
  std::vector<float> speeds(600 * 600, 1);
  Problem problem = {.shape = {600, 600}, .spacing = {1}, .speed = speeds};
  problem.sources = {{{300, 300}, 5}};
  const SolveOptions options = {
      .factored = GENERATE(false, true), .tile = {16, 16}, .scheduling = {.threads = 1}};
  const auto visits = [&] { return solve(problem, options).stats.scheduling->total.pops; };
  const auto whole = visits();
  speeds[0] = 0;
  problem.targets = {{320, 310}, {0, 0}};
  CHECK(visits() < whole / 5);

  speeds[0] = 1;
  speeds[1] = speeds[600] = 0;
  const auto solution = solve(problem, options);
  CHECK(std::isinf(solution.stats.max_time.value_or(0)));
  CHECK(std::isinf(times_at(problem, std::span<const double>(solution.times), problem.targets)[1]));
  problem.max_time = 50;
  CHECK(solve(problem, options).stats.max_time == 50);
}

TEST_CASE("A target outside the grid is refused as a target") {
  const std::vector<float> speeds(20, 1);
  const Problem model = {.shape = {4, 5}, .spacing = {1}, .speed = speeds, .targets = {{9, 9}}};
  CHECK_THROWS_WITH(run_survey(model, {.sources = {{}}}, [](const Shot&) {}),
                    ContainsSubstring("target 9,9 is outside"));
}

}  // namespace
}  // namespace amarch::test
