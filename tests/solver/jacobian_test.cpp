#include <amarch/derivatives.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stop_token>
#include <vector>

#include "support/catch.hpp"
#include "surveys.hpp"

namespace amarch::test {
namespace {

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

TEST_CASE("Times scale with slowness, so the Jacobian times the slowness gives the times") {
  const SolveOptions scheme = GENERATE(from_range(all_schemes()));
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(150)));
  Random random(seed);
  const RandomSurvey made(random, scheme, 3000);
  const Jacobian jacobian(made.model.problem, made.survey, scheme);
  CAPTURE(seed, scheme.factored, scheme.order, made.model.problem.shape);
  const std::vector<double> times = made.times(scheme);
  REQUIRE(same_bits(as_vector(jacobian.times()), times));
  const Buffer<double> product = jacobian.multiply(made.slowness());
  double worst = 0;
  for (std::size_t row = 0; row < times.size(); ++row) {
    const double start = made.survey.sources[row / made.survey.receivers.size()].time;
    const double error = std::isinf(times[row]) ? std::abs(product[row])
                                                : std::abs(start + product[row] - times[row]) /
                                                      (times[row] + made.shortest_step());
    if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
  }
  CHECK(worst < 1e-11);
}

TEST_CASE("The two products are each other's transpose") {
  const SolveOptions scheme = GENERATE(from_range(all_schemes()));
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(90)));
  Random random(1000 + seed);
  const RandomSurvey made(random, scheme, 3000);
  const Jacobian jacobian(made.model.problem, made.survey, scheme);
  const std::vector<double> by_node = random_vector(random, jacobian.columns());
  const std::vector<double> by_row = random_vector(random, jacobian.rows());
  const Buffer<double> forward = jacobian.multiply(by_node);
  const Buffer<double> backward = jacobian.multiply_transposed(by_row);
  CAPTURE(seed, scheme.factored, scheme.order);
  const double scale = std::sqrt(dot(backward, backward) * dot(by_node, by_node));
  CHECK(std::abs(dot(forward, by_row) - dot(by_node, backward)) <= 1e-13 * scale);
  for (std::size_t node = 0; node < by_node.size(); ++node)
    if (made.model.speed[node] == 0 && backward[node] != 0) FAIL("an obstacle has a derivative");
}

TEST_CASE("Finite differences agree with the Jacobian") {
  const SolveOptions scheme = GENERATE(from_range(all_schemes()));
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(60)));
  Random random(2000 + seed);
  RandomSurvey made(random, scheme, 1500);
  // Ties between paths, which even speeds are full of, have no derivative.
  const double roughness = random.one_of({1.2, 5.0});
  for (double& speed : made.model.speed) speed = speed == 0 ? 0 : random.uniform(1, roughness);
  made.model.problem.speed = std::span<const double>(made.model.speed);
  for (Source& source : made.survey.sources) source.time = 0;
  const Jacobian jacobian(made.model.problem, made.survey, scheme);
  const std::vector<double> change = random_vector(random, jacobian.columns());
  const Buffer<double> predicted = jacobian.multiply(change);

  // Times jump where a stencil switches, so each row takes the best of several steps, to either
  // side.
  std::vector<double> errors(jacobian.rows(), INFINITY);
  for (const double step : {1e-5, 1e-6, 1e-7}) {
    const auto times_after = [&](double distance) {
      std::vector<double> slowness = made.slowness();
      for (std::size_t node = 0; node < change.size(); ++node)
        slowness[node] += distance * change[node];
      return made.times(scheme, slowness);
    };
    const std::vector<double> above = times_after(step);
    const std::vector<double> below = times_after(-step);
    for (std::size_t row = 0; row < errors.size(); ++row) {
      const double time = jacobian.times()[row];
      if (std::isinf(time)) errors[row] = 0;
      for (const double rise :
           {(above[row] - below[row]) / 2, above[row] - time, time - below[row]})
        errors[row] = std::min(
            errors[row], std::abs(rise / step - predicted[row]) / (time + made.shortest_step()));
    }
  }
  CAPTURE(seed, scheme.factored, scheme.order);
  CHECK(std::ranges::max(errors) < 1e-6);
}

TEST_CASE("Derivatives have the same bits on any threads, tiles, vector target and memory") {
  const SolveOptions scheme = GENERATE(from_range(all_schemes()));
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(9)));
  Random random(3000 + seed);
  const RandomSurvey made(random, scheme, 20000);
  SolveOptions options = scheme;
  options.scheduling.threads = 1;
  const Jacobian first(made.model.problem, made.survey, options);
  CHECK(first.kept_shots() == 3);
  const std::vector<double> by_node = random_vector(random, first.columns());
  const std::vector<double> by_row = random_vector(random, first.rows());
  for (const std::string& simd : simd_targets()) {
    options.simd = simd;
    options.scheduling.threads = random.one_of({2U, 3U, 8U});
    options.tile.assign(made.model.problem.shape.size(), random.between(2, 20));
    const std::uint64_t memory = random.one_of<std::uint64_t>({0, 80 * first.columns() + 6000});
    const Jacobian other(made.model.problem, made.survey, options, memory);
    CAPTURE(seed, scheme.factored, scheme.order, simd, memory);
    CHECK((other.kept_shots() == 0) == (memory == 0));
    CHECK(same_bits(as_vector(other.multiply(by_node)), as_vector(first.multiply(by_node))));
    CHECK(same_bits(as_vector(other.multiply_transposed(by_row)),
                    as_vector(first.multiply_transposed(by_row))));
  }
}

TEST_CASE("A Jacobian outlasts its model's speeds and a stopped product") {
  Model model({30, 40});
  model.problem.source_nodes.clear();
  const Jacobian jacobian(model.problem, {{{{0, 0}}}, {{0, 30}}}, {}, GENERATE(0U, 1U << 30U));
  std::ranges::fill(model.speed, 5);
  const std::vector<double> ones(model.speed.size(), 1);
  std::stop_source stop;  // NOLINT(misc-const-correctness): only libstdc++ has a const request_stop
  stop.request_stop();
  CHECK_THROWS_AS(jacobian.multiply(ones, stop.get_token()), Stopped);
  CHECK_THAT(jacobian.multiply(ones)[0], WithinRel(30, 1e-13));
  CHECK_THROWS_WITH(jacobian.multiply_transposed(ones),
                    "the Jacobian has 1 rows, but the vector has 1200 values");
}

TEST_CASE("What cannot be differentiated is refused by name") {
  Model model({5, 5});
  model.problem.source_nodes.clear();
  const Survey survey = {{{{0, 0}}}, {{4, 4}}};
  CHECK_THROWS_WITH(Jacobian(model.problem, survey, {.update_operator = Operator::naive}),
                    ContainsSubstring("operator exact"));
  model.problem.max_time = 3;
  CHECK_THROWS_WITH(Jacobian(model.problem, survey), ContainsSubstring("maximum time"));
}

}  // namespace
}  // namespace amarch::test
