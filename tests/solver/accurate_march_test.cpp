// The tile march under the factored and second-order schemes, against serial fast marching.
#include <amarch/solve.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "pockets.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

template <class Real>
std::vector<Real> by_fast_marching(const Model& model, SolveOptions scheme) {
  scheme.schedule = Schedule::fmm;
  return model.times<Real>(scheme);
}

template <class Real>
void require_oracles_bits(const Model& model, SolveOptions options, Random& random) {
  const std::vector<Real> expected = by_fast_marching<Real>(model, options);
  REQUIRE(residual(model.problem, std::span(expected), options).relative == 0);
  const std::vector<std::string> schedulers = scheduler_names();
  for (const std::string& target : simd_targets()) {
    options.simd = target;
    options.tile.clear();
    if (random.chance(0.8))
      for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
        options.tile.push_back(random.one_of<std::int64_t>({random.between(1, 20), 2, 8, 16}));
    const auto pick = static_cast<std::size_t>(random.between(0, std::ssize(schedulers) - 1));
    options.scheduling = {.threads = random.one_of({1U, 2U, 8U}), .scheduler = schedulers[pick]};
    CAPTURE(model.problem.shape, target, options.tile, schedulers[pick]);
    REQUIRE(same_bits(model.times<Real>(options), expected));
  }
}

TEMPLATE_TEST_CASE("An accurate march has the oracle's bits however it is run", "", double, float) {
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const SolveOptions scheme = random_accurate_scheme(random);
    Model model = scheme.factored || random.chance(0.3) ? random_model_with_sources(random, 8000)
                                                        : random_model(random, 8000);
    if (!scheme.factored && random.chance(0.4))
      for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
        model.problem.periodic.push_back(random.chance(0.6));
    require_oracles_bits<TestType>(model, scheme, random);
  }
}

TEMPLATE_TEST_CASE("So it has with fast pockets, where times count up", "", double, float) {
  for (std::uint64_t seed = 0; seed < seeds(90); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const SolveOptions scheme = random_accurate_scheme(random);
    Model model =
        model_with_pockets(random, random_shape(random, 8000),
                           random.one_of({1e3, 1e6, 1e12, sizeof(TestType) == 8 ? 1e100 : 1e17}));
    if (random.chance(0.3)) model.problem.max_time = random.uniform(0, 30);
    if (!scheme.factored && random.chance(0.3))
      model.problem.periodic.assign(model.problem.shape.size(), true);
    require_oracles_bits<TestType>(model, scheme, random);
  }
}

TEST_CASE("Fast pockets cost a bounded number of updates a node") {
  const Shape shape = GENERATE(Shape{200, 230}, Shape{33, 35, 40});
  const double contrast = GENERATE(1e4, 1e12, 1e100);
  for (std::uint64_t seed = 0; seed < seeds(9); ++seed) {
    CAPTURE(shape, contrast, seed);
    Random random(seed);
    SolveOptions options = random_accurate_scheme(random);
    options.count_work = true;
    options.scheduling.threads = 1;
    const Model model = model_with_pockets(random, shape, contrast);
    const UpdateCounts counts =
        solve(model.problem, options).stats.updates.value_or(UpdateCounts());
    CHECK(counts.empty + counts.bad < 15 * counts.good);
  }
}

TEST_CASE("A slow node does not leave the rest of the grid to a rescue") {
  Random random(1);
  const Model corner = model_with_pockets(random, {60, 60}, 1e12);
  Model model = uniform_model({600, 600}, {1}, {0, 0});
  for (std::size_t node = 0; node < corner.speed.size(); ++node)
    model.speed[node / 60 * 600 + node % 60] = corner.speed[node];
  model.speed[2] = 1e-6;
  // Strict order goes round the scheduler, so nearly every tile must still be an item of work.
  const SolveOptions options = {.order = 2, .tile = {10, 10}, .scheduling = {.threads = 1}};
  CHECK(solve(model.problem, options).stats.scheduling.value_or(RunReport()).total.pops > 60 * 60);
}

TEST_CASE("Every schedule is taken, and the statistics say which ran") {
  Random random(5);
  const Model model = model_with_pockets(random, {40, 50}, 3);
  const SolveOptions scheme = {.factored = GENERATE(false, true), .order = 2};
  const std::vector<double> expected = model.times(scheme);
  for (SolveOptions options :
       std::vector<SolveOptions>{{.schedule = Schedule::fmm},
                                 {.schedule = Schedule::fsm},
                                 {.schedule = Schedule::topological},
                                 {.schedule = Schedule::fim, .fim_epsilon = 0.5},
                                 {.grain = Grain::node},
                                 {.tracking = Tracking::change}}) {
    options.factored = scheme.factored;
    options.order = scheme.order;
    const Solution<double> found = solve(model.problem, options);
    CHECK(std::ranges::equal(found.times, expected));
    const bool is_serial = options.schedule == Schedule::fmm;
    CHECK(found.stats.schedule == (is_serial ? Schedule::fmm : Schedule::amm));
    CHECK(found.stats.grain == (is_serial ? Grain::node : Grain::tile));
  }
}

TEMPLATE_TEST_CASE("After a start so late that a step is below an ulp, the bits still agree", "",
                   double, float) {
  const bool volume = GENERATE(false, true);
  Model model = volume ? uniform_model({27, 14, 25}, {1, 1.3, 0.8}, {13.2, 7, 9.9})
                       : uniform_model({70, 75}, {1, 1.3}, {31.4, 50});
  model.problem.sources[0].time = sizeof(TestType) == 8 ? 1e17 : 1e8;
  Random random(1);
  require_oracles_bits<TestType>(model, {.factored = GENERATE(false, true), .order = 2}, random);
}

TEST_CASE("A tile may depend on its own nodes by way of others") {
  // The way enters the middle tile from above, leaves it to the right, goes round underneath and
  // enters it again from the left.
  Model model({12, 12});
  std::ranges::fill(model.speed, 0);
  Node at = model.problem.source_nodes[0].node = {0, 7};
  model.speed[model.index(at)] = 1;
  for (const Node& corner : {Node{4, 7}, {4, 10}, {10, 10}, {10, 1}, {6, 1}, {6, 5}}) {
    while (at != corner) {
      for (std::size_t axis = 0; axis < 2; ++axis)
        at[axis] += std::clamp<std::int64_t>(corner[axis] - at[axis], -1, 1);
      model.speed[model.index(at)] = 1 + 0.1 * static_cast<double>(at[1]);
    }
  }
  const std::vector<double> expected = by_fast_marching<double>(model, {.order = 2});
  REQUIRE(expected[model.index(at)] != model.times()[model.index(at)]);
  CHECK(same_bits(model.times({.order = 2, .tile = {4, 4}}), expected));
}

}  // namespace
}  // namespace amarch::test
