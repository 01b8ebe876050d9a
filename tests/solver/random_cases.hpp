// Small random problems with random methods, for tests that compare two ways to one result.
#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/internal/box.hpp>
#include <amarch/solve.hpp>

#include <bit>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

namespace amarch::test {

/// It has a source or two, walls, and sometimes pockets of very high speed.
struct RandomCase {
  RandomCase(unsigned seed, bool may_factor) : random(seed) {
    const unsigned kind = seed % 7;
    problem.shape = kind == 0  ? std::vector{below(200) + 9}
                    : kind < 5 ? std::vector{below(90) + 9, below(90) + 9}
                               : std::vector{below(24) + 4, below(24) + 4, below(24) + 4};
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      problem.spacing.push_back(between(0.5, 1));
    options.order = 1 + static_cast<int>(below(2));
    options.factored = may_factor && below(3) == 0;
    options.scheduling.threads = 1 + static_cast<unsigned>(below(3));
    if (below(3) == 0) options.tile.assign(problem.shape.size(), 2 + below(9));
    if (!options.factored && below(6) == 0) problem.periodic = {true};
    draw_speeds();
    for (const Position& at : positions(1 + static_cast<std::size_t>(below(4) / 3))) {
      problem.sources.push_back({at, below(3) == 0 ? between(0, 9) : 0});
      speeds[index_near(at)] = 1;
    }
  }
  RandomCase(const RandomCase&) = delete;
  RandomCase& operator=(const RandomCase&) = delete;
  ~RandomCase() = default;

  std::int64_t below(std::int64_t count) {
    return std::uniform_int_distribution<std::int64_t>(0, count - 1)(random);
  }
  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  }

  std::vector<Position> positions(std::size_t count) {
    std::vector<Position> all(count);
    for (Position& at : all)
      for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
        at[axis] = problem.spacing[axis] * between(0, static_cast<double>(problem.shape[axis] - 1));
    return all;
  }

  [[nodiscard]] std::size_t index_near(const Position& at) const {
    Node node = {};
    for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
      node[axis] = std::llround(at[axis] / problem.spacing[axis]);
    return static_cast<std::size_t>(Box::whole(problem.shape).index(node));
  }

  /// The same scheme by fast marching.
  [[nodiscard]] SolveOptions serial() const {
    return {.factored = options.factored, .order = options.order, .schedule = Schedule::fmm};
  }

  std::mt19937 random;
  std::vector<double> speeds;
  Problem problem;
  SolveOptions options;

 private:
  void draw_speeds() {
    speeds.resize(static_cast<std::size_t>(Box::whole(problem.shape).size()));
    const double walls = below(2) == 0 ? 0 : between(0, 0.25);
    const double pockets = below(5) == 0 ? 0.2 : 0;
    const double fastest = below(2) == 0 ? 1.01 : 4;
    for (double& speed : speeds) {
      const double luck = between(0, 1);
      speed = luck < walls ? 0 : luck < walls + pockets ? 1e9 : between(1, fastest);
    }
    problem.speed = std::span<const double>(speeds);
  }
};

/// The bits of the times, the gradients and the rays at some points.
inline std::vector<std::uint64_t> answers(const Problem& problem, Values times,
                                          std::span<const Position> points) {
  std::vector<std::uint64_t> bits;
  const auto add = [&](const auto& numbers) {
    for (const double number : numbers) bits.push_back(std::bit_cast<std::uint64_t>(number));
  };
  add(times_at(problem, times, points));
  for (const Position& gradient : gradient_at(problem, times, points)) add(gradient);
  for (const Ray& ray : trace_rays(problem, times, points))
    for (const RayPoint& point : ray) add(point.at);
  return bits;
}

}  // namespace amarch::test
