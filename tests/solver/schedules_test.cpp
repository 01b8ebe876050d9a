// One operator under every schedule has one fixed point.
#include <amarch/internal/work_clock.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "models.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

constexpr std::array schedules = {Schedule::amm, Schedule::fmm, Schedule::fim, Schedule::fsm,
                                  Schedule::topological};

/// Every schedule, and `amm` at both grains on every scheduler.
std::vector<SolveOptions> methods() {
  std::vector<SolveOptions> all;
  for (const Schedule schedule : schedules) {
    all.push_back({.schedule = schedule, .tracking = Tracking::change});
    if (schedule != Schedule::amm) all.push_back({.schedule = schedule});
  }
  all.push_back({.schedule = Schedule::fim, .fim_epsilon = 0.5});
  for (const std::string& scheduler : scheduler_names()) {
    for (const Grain grain : {Grain::tile, Grain::node}) {
      all.push_back({.grain = grain, .scheduling = {.scheduler = scheduler}});
    }
  }
  return all;
}

/// Applies the operator's definition to the nodes in a new random order, until nothing falls.
std::vector<double> times_in_random_order(const Model& model, Random& random) {
  const Problem& problem = model.problem;
  Shape shape = problem.shape;
  shape.resize(3, 1);
  std::vector<double> spacing = problem.spacing;
  spacing.resize(3, spacing[0]);
  const double h = std::ranges::min(spacing);
  const std::array ratio = {h / spacing[0], h / spacing[1], h / spacing[2]};

  std::vector<double> times(model.speed.size(), inf<double>);
  std::vector<Node> nodes;
  nodes.reserve(times.size());
  for (std::int64_t i = 0; i < std::ssize(times); ++i) {
    nodes.push_back({i / shape[2] / shape[1], i / shape[2] % shape[1], i % shape[2]});
  }
  for (const NodeTime& source : problem.source_nodes) times[model.index(source.node)] = source.time;
  for (const NodeTime& fixed : problem.boundary) {
    times[model.index(fixed.node)] = fixed.time;
    std::erase(nodes, fixed.node);
  }
  std::erase_if(nodes, [&](const Node& node) { return model.speed[model.index(node)] == 0; });

  for (bool fell = true; std::exchange(fell, false);) {
    for (std::int64_t left = std::ssize(nodes); left > 0; --left) {
      std::swap(nodes[left - 1], nodes[random.between(0, left - 1)]);
      const Node node = nodes[left - 1];
      std::array a = {inf<double>, inf<double>, inf<double>};
      for (std::size_t side = 0; side < 6; ++side) {
        Node next = node;
        next[side / 2] += side % 2 == 0 ? -1 : 1;
        if (next[side / 2] < 0 || next[side / 2] == shape[side / 2]) continue;
        a[side / 2] = std::min(a[side / 2], times[model.index(next)]);
      }
      const double time = defined_update(a, ratio, h / model.speed[model.index(node)]);
      if (time >= times[model.index(node)]) continue;
      times[model.index(node)] = time;
      fell = true;
    }
  }
  for (double& time : times) time = time <= problem.max_time ? time : inf<double>;
  return times;
}

TEMPLATE_TEST_CASE("Every method gives the same bits on 1, 2 and 8 threads", "", double, float) {
  const auto seed = GENERATE(range<std::uint64_t>(0, seeds(12)));
  Random random(1000 + seed);
  const Model model = random_model(random, 4000);
  const auto expected = model.times<TestType>({.schedule = Schedule::fmm});
  REQUIRE(residual(model.problem, std::span(expected)).relative == 0);
  for (SolveOptions options : methods()) {
    for (const unsigned threads : {1, 2, 8}) {
      options.scheduling.threads = threads;
      CAPTURE(seed, options.schedule, options.tracking, options.scheduling.scheduler, threads);
      CHECK(same_bits(model.times<TestType>(options), expected));
    }
  }
}

TEST_CASE("Rounds that are large enough to share give the same bits") {
  Random random(3);
  Model model(GENERATE(Shape{600, 560}, Shape{40, 44, 48}));
  for (double& speed : model.speed) speed = random.uniform(1, 1.01);
  const auto expected = model.times();
  for (const Schedule schedule : {Schedule::amm, Schedule::fim, Schedule::fsm}) {
    const SolveOptions options = {
        .schedule = schedule, .grain = Grain::node, .scheduling = {.threads = 4}};
    CHECK(same_bits(model.times(options), expected));
  }
}

TEST_CASE("Updates in random order reach the same fixed point (Theorem 1)") {
  const auto seed = GENERATE(range<std::uint64_t>(0, 25));
  Random random(2000 + seed);
  const Model model = random_model(random, 400);
  CAPTURE(seed, model.problem.shape);
  CHECK(same_bits(times_in_random_order(model, random), model.times()));
}

TEST_CASE("Simulated workers compute the real times", "[one thread]") {
  Random random(4);
  Model model({200, 220});
  for (double& speed : model.speed) speed = random.uniform(1, 2);
  const SolveOptions options = {
      .grain = GENERATE(Grain::tile, Grain::node),
      .scheduling = {.threads = 256, .topology = "pack:4 [numa] core:64 pu:1", .simulate = true}};
  CHECK(same_bits(model.times(options), model.times()));
}

TEST_CASE("Simulated time covers the passes around the march too") {
  // The last report of progress comes after every pass.
  const Model model({50, 60});
  SolveOptions options = {.order = 2, .scheduling = {.threads = 4, .simulate = true}};
  options.progress = [](double fraction) {
    if (fraction < 1) return;
    for (runtime::WorkClock busy; busy.seconds() < 0.055;) continue;
  };
  const auto report = solve(model.problem, options).stats.scheduling.value_or(RunReport());
  CHECK(report.simulated_seconds >= 0.05);
}

TEST_CASE("The default number of threads follows the work along the front") {
  const auto threads_for = [](const Shape& shape, int sources) {
    Model model(shape);
    for (int source = 1; source < sources; ++source)
      model.problem.source_nodes.push_back({{0, 100 * source}});
    return solve(model.problem).stats.threads;
  };
  const unsigned two = std::min(2U, default_threads());
  CHECK(threads_for({200000}, 1) == 1);
  CHECK(threads_for({40, 5000}, 1) == 1);
  CHECK(threads_for({10, 10, 2000}, 1) == 1);
  CHECK(threads_for({40, 5000}, 16) == two);
  CHECK(threads_for({150, 1500}, 1) == two);
}

TEST_CASE("The formula operators come close under every schedule") {
  Random random(5);
  Model model(GENERATE(Shape{50, 60}, Shape{12, 13, 14}));
  for (double& speed : model.speed) speed = random.uniform(1, 3);
  model.problem.spacing.assign(model.problem.shape.size(), 1);
  model.problem.spacing[1] = GENERATE(1.0, 1.7);
  const auto exact = model.times();
  for (const Schedule schedule : schedules) {
    for (const Operator update : {Operator::newton, Operator::rearranged, Operator::naive}) {
      const SolveOptions options = {.schedule = schedule, .update_operator = update};
      const auto times = model.times(options);
      double error = 0;
      for (std::size_t i = 1; i < times.size(); ++i) {
        error = std::max(error, std::abs(times[i] / exact[i] - 1));
      }
      CAPTURE(schedule, update);
      CHECK(error > 0);
      CHECK(error < (update == Operator::naive ? 1e-11 : 1e-14));
      CHECK(residual(model.problem, std::span(times), options).relative < 1e-12);
    }
  }
}

TEST_CASE("Tracking every change reports a cycle instead of hanging", "[one thread]") {
  // In single precision and far from zero, the naive formula is mostly rounding error.
  Random random(6);
  Model model({40, 40});
  for (double& speed : model.speed) speed = random.uniform(1, 3);
  model.problem.source_nodes[0].time = 3000;
  SolveOptions options = {.update_operator = Operator::naive, .tracking = Tracking::change};
  options.schedule = GENERATE(from_range(schedules));
  options.scheduling.threads = 1;
  CAPTURE(options.schedule);
  CHECK_THROWS_AS(model.times<float>(options), NotConverged);
  options.tracking = Tracking::decrease;
  CHECK_NOTHROW(model.times<float>(options));
}

TEST_CASE("Updates are counted as good, empty and bad") {
  const auto counted = [](const Model& model, SolveOptions options) {
    options.count_work = true;
    return solve(model.problem, options).stats.updates.value_or(UpdateCounts{});
  };
  SECTION("by hand, on a square") {
    // The far corner is final after one neighbour's pop, and is tried again after the other's.
    const UpdateCounts counts = counted(Model({2, 2}), {.schedule = Schedule::fmm});
    CHECK(counts.good == 3);
    CHECK(counts.empty == 1);
    CHECK(counts.bad == 0);
  }
  SECTION("by hand, on a line swept against its front") {
    Model model({4});
    model.problem.source_nodes = {{{0}, 10}, {{3}, 0}};
    // Rounds give 10 11 1 0, then 10 2 1 0, then 3 2 1 0, and a fourth changes nothing.
    const UpdateCounts counts = counted(model, {.schedule = Schedule::topological});
    CHECK(counts.good == 3);
    CHECK(counts.bad == 1);
    CHECK(counts.empty == 4 * 4 - 4);
  }
  SECTION("on a grid whose rows are split between the workers that count") {
    Model model({301, 333});
    model.speed[50000] = 0;
    CHECK(counted(model, {.scheduling = {.threads = 2}}).good == 301 * 333 - 2);
  }
  SECTION("every reached node has one good update under every method") {
    Random random(7);
    Model model({70, 90});
    for (double& speed : model.speed) speed = random.uniform(1, 9);
    model.speed[100] = 0;
    for (SolveOptions options : methods()) {
      options.scheduling.threads = 2;
      const UpdateCounts counts = counted(model, options);
      CHECK(counts.good == 70 * 90 - 2);
      CHECK(counts.bad > 0);
      CHECK(counts.bad < 1000 * counts.good);
      CHECK(counts.empty > 0);
    }
    CHECK_FALSE(solve(model.problem).stats.updates);
  }
}

TEST_CASE("A stop request ends every method") {
  const Model model({50, 50});
  std::stop_source stop;
  stop.request_stop();
  for (SolveOptions options : methods()) {
    options.scheduling.stop = stop.get_token();
    CHECK_THROWS_AS(model.times(options), Stopped);
  }
}

TEST_CASE("Every method reports its progress, and ends if the callback throws") {
  const Model model({40, 50});
  for (SolveOptions options : methods()) {
    options.scheduling.threads = 2;
    if (options.grain == Grain::tile) options.tile = {8, 8};
    std::vector<double> heard;
    options.progress = [&heard](double fraction) { heard.push_back(fraction); };
    CHECK(model.times(options) == model.times());
    REQUIRE(heard.size() >= 2);
    CHECK(std::ranges::is_sorted(heard));
    CHECK(heard.front() < 0.5);
    CHECK(std::ranges::count(heard, 1.0) == 1);

    options.progress = [](double /*fraction*/) { throw std::range_error("enough"); };
    CHECK_THROWS_AS(model.times(options), std::range_error);
  }
}

}  // namespace
}  // namespace amarch::test
