// What each part of a problem means, at both grains.
#include <amarch/solve.hpp>

#include <cfenv>
#include <cmath>
#include <span>
#include <thread>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace amarch::test {
namespace {

using Times = std::vector<double>;
constexpr double never = inf<double>;

SolveOptions either_grain() {
  return {.grain = GENERATE(Grain::tile, Grain::node)};
}

TEST_CASE("Along an axis, time is distance over speed") {
  Model model({3, 4, 5});
  model.problem.spacing = {2, 8, 0.5};
  model.speed.assign(model.speed.size(), 4);
  const Times times = model.times(either_grain());
  CHECK(times[model.index({2, 0, 0})] == 1);
  CHECK(times[model.index({0, 3, 0})] == 6);
  CHECK(times[model.index({0, 0, 4})] == 0.5);
}

TEST_CASE("Obstacles, and what they cut off, are never reached") {
  Model model({5});
  model.speed[2] = GENERATE(0.0, -0.0);
  CHECK(model.times(either_grain()) == Times{0, 1, never, never, never});
}

TEST_CASE("A source may be overtaken, but a boundary value may not") {
  Model model({5});
  const SolveOptions options = either_grain();
  model.problem.source_nodes.push_back({{2}, 10});
  CHECK(model.times(options) == Times{0, 1, 2, 3, 4});
  model.problem.source_nodes.pop_back();
  model.problem.boundary.push_back({{2}, 10});
  CHECK(model.times(options) == Times{0, 1, 10, 11, 12});
  model.speed[2] = 0;
  CHECK(model.times(options) == Times{0, 1, 10, 11, 12});
}

TEST_CASE("A fixed edge sends out a plane wave") {
  Model model({100, 130});
  model.problem.source_nodes.clear();
  for (std::int64_t j = 0; j < 130; ++j) model.problem.boundary.push_back({{99, j}, 0.5});
  const Times times = model.times(either_grain());
  CHECK(Times(times.begin(), times.begin() + 130) == Times(130, 99.5));
}

TEST_CASE("A time limit keeps the full solve's bits up to it") {
  Random random(1);
  Model model({200, 300});
  for (double& speed : model.speed) speed = random.uniform(1, 2);
  Times expected = model.times();
  model.problem.max_time = expected[model.index({70, 80})];
  for (double& time : expected) time = time <= model.problem.max_time ? time : never;
  CHECK(same_bits(model.times(either_grain()), expected));
}

TEST_CASE("The residual finds an error of one ulp, and names its node") {
  const Model model({30, 40});
  Times times = model.times();
  CHECK(residual(model.problem, std::span<const double>(times)).relative == 0);
  double& last = times.back();
  last = GENERATE_COPY(std::nextafter(last, 0), std::nextafter(last, never), never, -1.0,
                       std::nan(""));
  const Residual found = residual(model.problem, std::span<const double>(times));
  CHECK(found.relative > 0);
  CHECK(found.node == Node{29, 39, 0});
}

TEST_CASE("The caller's floating-point mode neither reaches the result nor changes") {
  Random random(2);
  Model model({150, 170});
  // Steps so small that parts of alpha are subnormal.
  for (double& speed : model.speed) speed = random.uniform(1, 2) * 0x1p508;
  SolveOptions options = either_grain();
  options.scheduling.threads = 4;
  const Times expected = model.times(options);

  std::fenv_t saved{};
  std::fegetenv(&saved);
  std::fesetround(FE_UPWARD);
#ifdef __x86_64__
  constexpr unsigned flush_subnormals = 0x8040;
  _mm_setcsr(_mm_getcsr() | flush_subnormals);
#endif
  const Times times = model.times(options);
  const int rounding = std::fegetround();
  std::fesetenv(&saved);
  CHECK(rounding == FE_UPWARD);
  CHECK(same_bits(times, expected));
}

TEST_CASE("Several threads may solve at once") {
  const Model model({200, 200});
  std::vector<Times> results(4);
  {
    std::vector<std::jthread> callers;
    callers.reserve(results.size());
    for (Times& result : results) {
      callers.emplace_back([&] { result = model.times({.scheduling = {.threads = 3}}); });
    }
  }
  for (const Times& result : results) CHECK(same_bits(result, model.times()));
}

}  // namespace
}  // namespace amarch::test
