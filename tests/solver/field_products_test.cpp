// tests/python/test_vjp.py compares these with finite differences.
#include <amarch/derivatives.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "random_cases.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A field's derivatives give back its times, and are the same under any method") {
  const unsigned seed = GENERATE(range(0U, 120U));
  RandomCase made(seed, true);
  const Problem& problem = made.problem;
  CAPTURE(seed, problem.shape, made.options.order, made.options.factored);
  const Buffer<double> solved = solve(problem, made.options).times;
  const std::span<const double> times = solved;
  std::vector<double> slowness;
  std::vector<double> weights;
  for (const double speed : made.speeds) {
    slowness.push_back(speed > 0 ? 1 / speed : 0);
    weights.push_back(made.between(0, 1));
  }
  std::vector<double> starts;
  starts.reserve(problem.sources.size());
  for (const Source& source : problem.sources) starts.push_back(source.time);

  // Times scale with the slowness and the starts together.
  const Changes scaled = {.slowness = slowness, .start_time = starts};
  const Buffer<double> change = jvp(problem, times, scaled, made.options);
  double total = 0;
  double worst = 0;
  for (std::size_t node = 0; node < times.size(); ++node) {
    const double time = std::isinf(times[node]) ? 0 : times[node];
    total += weights[node] * time;
    if (!(std::abs(change[node] - time) <= worst)) worst = std::abs(change[node] - time);
  }
  CHECK(worst < 1e-7);
  const Gradients found = vjp(problem, times, weights, made.options);
  CHECK(std::inner_product(
            slowness.begin(), slowness.end(), found.slowness.begin(),
            std::inner_product(starts.begin(), starts.end(), found.start_time.begin(), 0.0)) ==
        Approx(total).epsilon(1e-8));

  const SolveOptions other = {.factored = made.options.factored,
                              .order = made.options.order,
                              .simd = "portable",
                              .scheduling = {.threads = 1}};
  const Gradients again = vjp(problem, times, weights, other);
  CHECK(std::ranges::equal(again.slowness, found.slowness));
  CHECK(again.source == found.source);
  CHECK(std::ranges::equal(jvp(problem, times, scaled, other), change));
}

TEST_CASE("A bad tile is refused although nothing is marched") {
  const std::vector<double> ones(50, 1);
  const Problem problem = {.shape = {10, 5}, .spacing = {1}, .speed = ones, .source_nodes = {{}}};
  const Buffer<double> times = solve(problem).times;
  for (const std::vector<std::int64_t>& tile : {std::vector<std::int64_t>{4}, {0, 4}, {-100, 4}})
    CHECK_THROWS_AS(vjp(problem, std::span<const double>(times), ones, {.tile = tile}), InputError);
}

TEST_CASE("A change that is not finite spoils only the nodes that depend on it") {
  const std::vector<double> ones(7, 1);
  const Problem problem = {
      .shape = {7}, .spacing = {1}, .speed = ones, .source_nodes = {{{0}}, {{6}, 0.5}}};
  const Buffer<double> times = solve(problem).times;
  const std::vector<double> later = {1, NAN};
  const Buffer<double> change = jvp(problem, std::span<const double>(times), {.start_time = later});
  CHECK(change[3] == 1);
  CHECK(std::isnan(change[4]));
}

}  // namespace
}  // namespace amarch::test
