// Tiles against serial fast marching, bit for bit.
#include <amarch/solve.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

const SolveOptions serial_marching = {.schedule = Schedule::fmm};

TEMPLATE_TEST_CASE("Tiles equal fast marching on every vector target", "", double, float) {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(150)));
  Random random(seed);
  const Model model = random_model(random, 30000);
  const auto expected = model.times<TestType>(serial_marching);
  REQUIRE(residual(model.problem, std::span(expected)).relative == 0);

  for (const std::string& target : simd_targets()) {
    SolveOptions options = {.simd = target};
    options.scheduling.threads = random.one_of({1U, 2U, 8U});
    options.scheduling.stress_seed = random.chance(0.3) ? seed + 1 : 0;
    options.count_work = random.chance(0.2);
    if (random.chance(0.5)) {
      for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis) {
        options.tile.push_back(random.one_of<std::int64_t>({1, 3, 8, 16, 21, 64}));
      }
    }
    CAPTURE(seed, target, model.problem.shape, options.tile, options.scheduling.threads);
    CHECK(same_bits(model.times<TestType>(options), expected));
  }
}

TEMPLATE_TEST_CASE("One tile across the lanes equals fast marching too", "", double, float) {
  Random random(GENERATE(range<std::uint64_t>(0, seeds(60))));
  Model model = random_model(random, 30000);
  const std::size_t axes = model.problem.shape.size();
  if (random.chance(0.3)) model.problem.periodic = {true};
  const auto expected = model.times<TestType>(serial_marching);
  for (const std::string& target : simd_targets()) {
    // So many workers have too few of these tiles.
    SolveOptions options = {.simd = target, .scheduling = {.threads = 64, .simulate = true}};
    for (std::size_t axis = 0; axis < axes; ++axis)
      options.tile.push_back(random.between(axes == 3 ? 8 : 20, axes == 3 ? 19 : 50));
    CAPTURE(target, model.problem.shape, options.tile);
    CHECK(same_bits(model.times<TestType>(options), expected));
  }
}

TEST_CASE("Many workers keep their lanes in use, and get a shorter critical path", "[one thread]") {
  const Model model(GENERATE(Shape{700, 1400}, Shape{40, 120, 160}));
  const auto stats_with = [&](const std::vector<std::int64_t>& tile) {
    const SchedulerOptions many = {
        .threads = 56, .simulate = true, .costs = {{"item", 0}, {"batch", 5000}}};
    const auto solution = solve(model.problem, {.tile = tile, .scheduling = many});
    CHECK(std::ranges::equal(solution.times, model.times()));
    return solution.stats;
  };
  const SolveStats chosen = stats_with({});
  const SolveStats small =
      stats_with(model.problem.shape.size() == 2 ? Shape{8, 16} : Shape{4, 4, 8});
  CHECK(chosen.lane_fill > 0.4);
  // A vector of under four lanes has no use for diagonals.
  if (chosen.simd == "avx512" || chosen.simd == "avx2")
    CHECK(chosen.scheduling.value_or(RunReport()).simulated_seconds <
          0.8 * small.scheduling.value_or(RunReport()).simulated_seconds);
}

TEMPLATE_TEST_CASE("Every kind of CPU gives the same checksum", "[one thread]", double, float) {
  // FNV-1a of serial fast marching's times on x86-64.
  constexpr std::uint64_t expected =
      sizeof(TestType) == 8 ? 0xAA721E9417763876 : 0x1E6AEBE386E9A8A4;
  const auto checksum = [](const SolveOptions& options) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (std::uint64_t seed = 1000; seed < 1040; ++seed) {
      Random random(seed);
      const auto times = random_model(random, 30000).times<TestType>(options);
      for (const std::byte byte : std::as_bytes(std::span(times))) {
        hash = (hash ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001B3;
      }
    }
    return hash;
  };
  CHECK(checksum(serial_marching) == expected);
  for (const std::string& target : simd_targets()) {
    CAPTURE(target);
    CHECK(checksum({.simd = target}) == expected);
  }
}

TEMPLATE_TEST_CASE("Tiles write a caller's buffer at any alignment, and only there", "[one thread]",
                   double, float) {
  Random random(1);
  Model model(GENERATE(Shape{150, 301}, Shape{140, 256}, Shape{20, 19, 70}));
  for (double& speed : model.speed) speed = random.uniform(1, 1.2);
  const auto expected = model.times<TestType>(serial_marching);
  for (std::size_t lead = 1; lead <= 16; ++lead) {
    std::vector<TestType> memory(expected.size() + 32, -7);
    solve_into(model.problem, std::span(memory).subspan(lead, expected.size()));
    std::vector<TestType> padded(lead, -7);
    padded.insert(padded.end(), expected.begin(), expected.end());
    padded.resize(memory.size(), -7);
    CHECK(same_bits(memory, padded));
  }
}

TEMPLATE_TEST_CASE("Tiles are exact where a step is below an ulp or near overflow", "[one thread]",
                   double, float) {
  constexpr bool wide = sizeof(TestType) == 8;
  const int exponent = GENERATE(wide ? -505 : -60, 0, wide ? 510 : 62);
  const double start = GENERATE(0.0, wide ? 1e18 : 1e9, wide ? 1.7e308 : 3.4e38);
  Random random(2);
  Model model(GENERATE(Shape{40, 70}, Shape{9, 10, 35}));
  for (double& speed : model.speed) speed = random.uniform(0.6, 2);
  model.problem.spacing.assign(model.problem.shape.size(), std::ldexp(1.0, exponent));
  model.problem.spacing[0] *= GENERATE(1.0, 1000.0);
  model.problem.source_nodes[0].time = start;
  const auto expected = model.times<TestType>(serial_marching);
  for (const std::string& target : simd_targets()) {
    CAPTURE(exponent, start, target, model.problem.shape, model.problem.spacing);
    CHECK(same_bits(model.times<TestType>({.simd = target}), expected));
  }
}

TEST_CASE("Steps from float32 speeds are rounded as a division would round them", "[one thread]") {
  Random random(GENERATE(range<std::uint64_t>(0, 8)));
  // Next to a fixed edge, a time shows every bit of its step.
  Model model({2, 50000});
  model.problem.spacing = {random.magnitude(-20, 20)};
  model.problem.source_nodes.clear();
  for (std::int64_t column = 0; column < 50000; ++column) {
    model.problem.boundary.push_back({{0, column}});
    model.speed[model.index({1, column})] = column % 2 == 0 ? random.magnitude(-20, 20) : 0;
  }
  model.use_float32_speeds();
  CHECK(same_bits(model.times(), model.times(serial_marching)));
}

TEMPLATE_TEST_CASE("The thin tiles that layers get give the same bits", "", double, float) {
  const std::size_t across = GENERATE(0, 1);
  Model model({300, 290});
  for (Node node = {}; node[0] < 300; ++node[0]) {
    for (node[1] = 0; node[1] < 290; ++node[1]) {
      model.speed[model.index(node)] = static_cast<double>(1 + node[across] * 7 % 5);
    }
  }
  CHECK(same_bits(model.times<TestType>({.scheduling = {.threads = 2}}),
                  model.times<TestType>(serial_marching)));
}

TEST_CASE("A corridor that doubles back through the same tiles is followed to its end") {
  Model model({130, 140});
  for (std::int64_t row = 1; row < 130; row += 2) {
    for (std::int64_t column = 1; column < 140; ++column) {
      model.speed[model.index({row, row % 4 == 1 ? column - 1 : column})] = 0;
    }
  }
  const auto times = model.times({.scheduling = {.threads = GENERATE(1U, 2U, 8U)}});
  CHECK(times[model.index({128, 139})] == 65 * 139 + 128);
  CHECK(same_bits(times, model.times(serial_marching)));
}

TEMPLATE_TEST_CASE("Tiles that the grid's edge cuts short are solved from every corner", "", double,
                   float) {
  const Shape shape = GENERATE(Shape{21, 37}, Shape{7, 9, 19});
  const std::int64_t length = GENERATE(5, 16);
  Random random(3);
  Model model(shape);
  for (double& speed : model.speed) speed = random.uniform(1, 3);
  if (GENERATE(false, true)) model.use_float32_speeds();
  SolveOptions options = {.tile = Shape(shape.size(), 4)};
  options.tile.back() = length;
  for (unsigned corner = 0; corner < 1U << shape.size(); ++corner) {
    for (std::size_t axis = 0; axis < shape.size(); ++axis)
      model.problem.source_nodes[0].node[axis] = ((corner >> axis) & 1U) * (shape[axis] - 1);
    const auto expected = model.times<TestType>(serial_marching);
    for (const std::string& target : simd_targets()) {
      CAPTURE(shape, length, corner, target);
      options.simd = target;
      CHECK(same_bits(model.times<TestType>(options), expected));
    }
  }
}

TEST_CASE("A tile is not visited again for the sake of a wall on its face", "[one thread]") {
  // The front goes round the end of a wall in the last row of the upper tiles, and runs back
  // beneath it. Only the tile at the turn needs more than one sweep.
  Model model({16, 160});
  std::fill_n(&model.speed[model.index({7, 0})], 159, 0);
  const UpdateCounts counts = solve(model.problem, {.tile = {8, 16}, .count_work = true})
                                  .stats.updates.value_or(UpdateCounts());
  CHECK(counts.good == 15 * 160);
  CHECK(counts.empty + counts.bad <= 2 * 8 * 16);
}

TEST_CASE("A tile whose scratch would be huge is cut, and gives the same times") {
  const Shape shape = {20000, 2, 2};
  Model model(shape);
  const auto solution = solve(model.problem, {.tile = {shape[0], 1, 1}});
  CHECK(solution.stats.tile.at(0) <= shape[0] / 2);
  CHECK(std::ranges::equal(solution.times, model.times<double>(serial_marching)));
}

}  // namespace
}  // namespace amarch::test
