#include <amarch/derivatives.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/catch.hpp"
#include "surveys.hpp"

namespace amarch::test {
namespace {

TEST_CASE("A misfit is that of the survey's times, with the Jacobian's gradient, on any threads") {
  SolveOptions scheme = GENERATE(from_range(all_schemes()));
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(15)));
  Random random(seed);
  const RandomSurvey made(random, scheme, 6000);
  const Jacobian jacobian(made.model.problem, made.survey, scheme);
  std::vector<double> picks;
  std::vector<double> weights;
  std::vector<double> slopes;
  double value = 0;
  const auto unpicked_shot = static_cast<std::size_t>(random.between(0, 5));
  for (const double time : jacobian.times()) {
    const bool picked = std::isfinite(time) && random.chance(0.7) &&
                        picks.size() / made.survey.receivers.size() != unpicked_shot;
    picks.push_back(picked ? time * random.uniform(0.5, 2)
                           : random.one_of<double>({NAN, INFINITY}));
    weights.push_back(picked ? random.uniform(0, 3) : NAN);
    slopes.push_back(picked ? weights.back() * (time - picks.back()) : 0);
    if (picked) value += slopes.back() * (time - picks.back()) / 2;
  }
  const std::vector<double> gradient = as_vector(jacobian.multiply_transposed(slopes));
  const double first_value =
      misfit(made.model.problem, made.survey, {picks, weights}, scheme).value;
  CAPTURE(seed, scheme.factored, scheme.order);
  CHECK_THAT(first_value, WithinRel(value, 1e-13));
  for (const unsigned threads : {1, 2, 8}) {
    scheme.scheduling.threads = threads;
    const Misfit found = misfit(made.model.problem, made.survey, {picks, weights}, scheme);
    CHECK(found.value == first_value);
    CHECK(as_vector(found.gradient) == gradient);
  }
}

TEST_CASE("Picks that cannot be fitted are refused") {
  Model model({9});
  model.speed[6] = 0;
  model.problem.source_nodes.clear();
  const Survey survey = {{{{0}}}, {{4}, {8}}};
  const auto value = [&](std::vector<double> picks, std::vector<double> weights = {}) {
    return misfit(model.problem, survey, {picks, weights}).value;
  };
  CHECK(value({1, NAN}) == 4.5);
  CHECK(value({1, 8}, {2, 0}) == 9);
  CHECK_THROWS_WITH(
      value({1, 8}),
      StartsWith("the pick of source 0 (at 0) and receiver 1 (at 8) cannot be fitted"));
  CHECK_THROWS_WITH(value({1, NAN}, {-1, 1}), ContainsSubstring("has weight -1"));
  CHECK_THROWS_WITH(value({1, NAN}, {NAN, 1}), ContainsSubstring("has weight"));
  CHECK_THROWS_WITH(value({-INFINITY, NAN}), ContainsSubstring("is -inf"));
  CHECK_THROWS_WITH(value({1}), ContainsSubstring("2 pairs"));
}

}  // namespace
}  // namespace amarch::test
