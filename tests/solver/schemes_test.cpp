// The factored and second-order schemes.
#include <amarch/solve.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "errors.hpp"
#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

/// The two media of Treister and Haber (2016), which have closed forms.
Errors analytic_errors(int medium, const Shape& size, int per_unit, const Position& source,
                       int order) {
  Shape shape = size;
  for (std::int64_t& extent : shape) extent = extent * per_unit + 1;
  Model model = uniform_model(shape, {1.0 / per_unit}, source);
  for (std::size_t node = 0; node < model.speed.size(); ++node) {
    const double z = position_of(model.problem, node)[0];
    model.speed[node] = medium == 1 ? 1 / std::sqrt(4 - 0.8 * z) : 0.5 + z;
  }
  return errors_of(
      model.problem, model.times({.factored = true, .order = order}), [&](const Position& at) {
        const double r = distance(at, source);
        if (medium == 2) return std::acosh(1 + r * r / (2 * (0.5 + at[0]) * (0.5 + source[0])));
        const double mean = 4 - 0.4 * (at[0] + source[0]);
        const double sigma = std::sqrt(2 * r * r / (mean + std::sqrt(mean * mean - 0.16 * r * r)));
        return mean * sigma - 0.16 * sigma * sigma * sigma / 6;
      });
}

TEST_CASE("Factored errors are those that Treister and Haber publish") {
  struct Published {
    int medium;
    int per_unit;
    std::array<Errors, 2> by_order;
  };
  for (const auto& [medium, per_unit, by_order] :
       {Published{1, 40, {{{3.71e-3, 9.42e-4}, {9.33e-5, 9.26e-6}}}},
        Published{1, 80, {{{1.85e-3, 4.69e-4}, {3.30e-5, 2.21e-6}}}},
        Published{2, 40, {{{2.66e-2, 1.01e-2}, {4.86e-4, 2.90e-4}}}},
        Published{2, 80, {{{1.32e-2, 5.05e-3}, {1.67e-4, 7.38e-5}}}}}) {
    for (const int order : {1, 2}) {
      CAPTURE(medium, per_unit, order);
      const Errors errors = analytic_errors(medium, {4, 8}, per_unit, {0, 4}, order);
      CHECK(errors.max <= 1.05 * by_order[order - 1].max);
      CHECK(errors.rms <= 1.05 * by_order[order - 1].rms);
    }
  }
}

TEST_CASE("Errors fall at the scheme's order, in 3D and with a source between nodes") {
  for (const int order : {1, 2}) {
    const auto rate = [&](const Shape& size, int coarse, int fine, const Position& source) {
      return std::log2(analytic_errors(2, size, coarse, source, order).rms /
                       analytic_errors(2, size, fine, source, order).rms) /
             std::log2(fine / coarse);
    };
    CHECK(rate({1, 1, 1}, 24, 48, {0, 0.5, 0.5}) > 0.9 * order);
    CHECK(rate({2, 2}, 60, 120, {0, 0.9031}) > 0.9 * order);
    // Across the gradient, the row nearest to the source has an error of order 1.5.
    CHECK(rate({2, 2}, 30, 240, {0.3712, 0.9031}) > std::min(0.9 * order, 1.5));
  }
}

TEST_CASE("A source nearly midway between rows loses little accuracy") {
  // If the farther row gets neither its neighbour nor the cone's slope, the error is 8e-4.
  CHECK(analytic_errors(2, {1, 1, 1}, 40, {8.46 / 40, 20.48 / 40, 0.5}, 2).rms < 4e-4);
}

TEST_CASE("In a uniform medium a factored time is the distance, wherever the source is") {
  const auto check = [](const Model& model) {
    const Position source = model.problem.sources[0].at;
    CAPTURE(model.problem.shape, model.problem.spacing, source);
    for (const int order : {1, 2}) {
      const auto exact = [&](const Position& at) { return distance(at, source); };
      CHECK(errors_of(model.problem, model.times({.factored = true, .order = order}), exact).max <
            1e-12);
    }
  };
  for (const Position& source : std::vector<Position>{{23, 37},
                                                      {20, 37},
                                                      {20 + 1e-12, 30},
                                                      {20 - 1e-12, 30 + 1e-12},
                                                      {25, 35},
                                                      {50, 50},
                                                      {0, 37},
                                                      {50, 37},
                                                      {23, 0},
                                                      {23, 50}})
    check(uniform_model({6, 6}, {10}, source));
  for (std::uint64_t seed = 0; seed < seeds(150); ++seed) {
    Random random(seed);
    Model model = uniform_model(random_shape(random, 3000), {}, {});
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      model.problem.spacing.push_back(random.magnitude(-7, -3));
    model.problem.sources[0].at = random_position(random, model.problem);
    check(model);
  }
}

TEST_CASE("Several factored sources give the earliest of their cones, up to the limit") {
  Model model = uniform_model({20, 30}, {2}, {});
  model.problem.origin = {-100, 1000};
  model.problem.sources = {{{-93.5, 1003.25}, 4}};
  model.problem.source_nodes = {{{19, 25}, 1.5}};
  model.problem.max_time = 30;
  const std::vector<double> times = model.times({.factored = true, .order = 2});
  for (std::size_t node = 0; node < times.size(); ++node) {
    const Position at = position_of(model.problem, node);
    const double exact =
        std::min(4 + distance(at, {-93.5, 1003.25}), 1.5 + distance(at, {-62, 1050}));
    REQUIRE((exact <= 30 ? std::abs(times[node] - exact) < 1e-12 : std::isinf(times[node])));
  }
}

TEST_CASE("A source on a node, to within rounding, is that source node") {
  Model model = uniform_model({9, 9}, {0.1}, {0.3, 0.7});
  const std::vector<double> by_position = model.times();
  model.problem.sources.clear();
  model.problem.source_nodes = {{{3, 7}}};
  CHECK(same_bits(by_position, model.times()));
}

TEST_CASE("A source does not leak between diagonal obstacles") {
  Model model = uniform_model({2, 2}, {1}, {0.4, 0.4});
  model.speed[1] = model.speed[2] = 0;
  CHECK(std::isinf(model.times()[3]));
}

TEST_CASE("Factored second order has the same bits on every CPU") {
  std::uint64_t hash = 0;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    for (const double time :
         random_model_with_sources(random, 4000).times({.factored = true, .order = 2}))
      hash = hash * 1099511628211U + std::bit_cast<std::uint64_t>(time);
  }
  CHECK(hash == 0x19383e8c8aac31aaU);
}

TEST_CASE("Speeds that jump a thousandfold at every node give finite, positive times") {
  for (const Shape& shape : {Shape{120, 130}, Shape{22, 23, 24}}) {
    for (const bool factored : {false, true}) {
      Random random(1);
      Model model = uniform_model(shape, {1}, {10.3, 11.6});
      for (double& speed : model.speed)
        speed = random.chance(0.5) ? random.uniform(0.001, 1) : random.magnitude(-10, 0);
      const auto sound = [](double time) { return time > 0 && std::isfinite(time); };
      CHECK(std::ranges::all_of(model.times({.factored = factored, .order = 2}), sound));
    }
  }
}

TEST_CASE("Factoring gives way on a long detour") {
  // The way from the source to the other side of the wall, two nodes off, is 402 nodes long.
  Model model = uniform_model({3, 201}, {1}, {});
  std::fill_n(&model.speed[201], 200, 0);
  CHECK_THAT(model.times({.factored = true, .order = 2})[402], WithinAbs(402, 0.5));
  // On the way back, each factored step at first order adds 402 / r^2. That must end at r = 80.
  const double truncation = 402 * (1.0 / 80 - 1.0 / 200);
  CHECK_THAT(model.times({.factored = true})[402], WithinAbs(402 + truncation, 0.5));
}

TEST_CASE("The residual finds one wrong time, where it is or at a node that it feeds") {
  Model model = uniform_model({30, 30}, {1}, {3.3, 4.4});
  const SolveOptions options = GENERATE(from_range(all_schemes()));
  // A late factored source is checked in another way.
  model.problem.sources[0].time = GENERATE(0, 0.7);
  std::vector<double> times = model.times(options);
  CHECK(residual(model.problem, std::span<const double>(times), options).relative == 0);
  times[model.index({9, 15})] = std::nextafter(times[model.index({9, 15})], 0);
  const Residual found = residual(model.problem, std::span<const double>(times), options);
  CHECK(found.relative > 0);
  CHECK(found.relative < 1e-15);
  const std::vector<Node> fed = {{9, 15}, {9, 16}, {9, 17}, {10, 15}, {11, 15}};
  CHECK(std::ranges::count(fed, found.node) == 1);
}

TEST_CASE("Rounding does not decide whether a source on a grid line keeps its legs") {
  // There a factored update from one end of the cell equals the leg to the other.
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Model model = uniform_model({3, 9}, {1}, {0, random.uniform(3, 4)});
    for (double& speed : model.speed) speed = random.uniform(1, 1.2);
    const std::vector<double> before = model.times({.factored = true, .order = 2});
    for (double& speed : model.speed) speed *= 3;
    const std::vector<double> after = model.times({.factored = true, .order = 2});
    for (std::size_t node = 0; node < before.size(); ++node)
      REQUIRE_THAT(3 * after[node], WithinAbs(before[node], 1e-12));
  }
}

TEST_CASE("A front overtakes a leg that is far too slow") {
  Model model = uniform_model({2, 2}, {1}, {0.1, 0.1});
  model.speed[3] = 1e-6;
  const std::vector<double> times = model.times({.factored = true, .order = 2});
  CHECK(times[1] < times[0] + 2);
}

TEST_CASE("Bad sources, schemes and level sets are refused by name") {
  Model model = uniform_model({2, 3}, {10}, {5, 20.5});
  Problem& problem = model.problem;
  const auto refuses = [&](const char* words, const SolveOptions& options = {}) {
    CHECK_THROWS_AS(model.times(options), InputError);
    CHECK_THROWS_WITH(model.times(options), ContainsSubstring(words));
  };
  refuses("source 5,20.5 is outside the grid, which runs from 0,0 to 10,20");
  problem.sources = {{{NAN, 0}}};
  refuses("outside");
  problem.sources = {{{1, 1}, -1}};
  refuses("has time -1");
  problem.sources = {{{1, 1}}};
  refuses("order", {.order = 3});
  refuses("exact", {.order = 2, .update_operator = Operator::naive});
  model.speed[1] = -1;
  refuses("the speed at node 0,1");
  model.speed[0] = 0;
  refuses("blocked");
  model.speed.assign(6, 1);
  std::vector<double> levels(6, 1);
  problem.level_set = levels;
  refuses("no zero contour");
  levels[4] = NAN;
  refuses("node 1,1");
  levels[4] = -1;
  refuses("point sources only", {.factored = true});
  problem.origin = {0};
  refuses("origin");
}

TEMPLATE_TEST_CASE("A time limit leaves an accurate scheme's earlier times as they are", "", double,
                   float) {
  for (std::uint64_t seed = 0; seed < seeds(120); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const bool factored = random.chance(0.5);
    Model model = factored ? random_model_with_sources(random, 8000) : random_model(random, 8000);
    const SolveOptions options = {.factored = factored,
                                  .order = factored ? random.one_of({1, 2}) : 2,
                                  .scheduling = {.threads = random.one_of({1U, 2U})}};
    model.problem.max_time = INFINITY;
    std::vector<TestType> expected = model.times<TestType>(options);
    const TestType limit =
        expected[static_cast<std::size_t>(random.between(0, std::ssize(expected) - 1))];
    for (TestType& time : expected) time = time <= limit ? time : INFINITY;
    model.problem.max_time = limit;
    CHECK(same_bits(model.times<TestType>(options), expected));
  }
}

TEST_CASE("A time limit spares every scheme the rest of the grid") {
  Model model = uniform_model({300, 300}, {1}, {150.2, 150});
  model.problem.max_time = 20;
  for (const bool factored : {false, true}) {
    for (const int order : {1, 2}) {
      double before_the_end = 0;
      SolveOptions options = {.factored = factored, .order = order};
      options.progress = [&](double share) { before_the_end = share < 1 ? share : before_the_end; };
      CHECK(std::isinf(model.times(options)[0]));
      CHECK(before_the_end > 0.01);
      CHECK(before_the_end < 0.05);
    }
  }
}

}  // namespace
}  // namespace amarch::test
