// Solves for a shot above a fast layer, and prints each receiver's time and how deep its ray went.
#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <cstdio>
#include <vector>

int main() {
  constexpr std::int64_t depths = 200;
  constexpr std::int64_t columns = 1001;
  // In C order with depth first: 100 m of clay over rock, with a node every metre.
  std::vector<float> speed(depths * columns, 4000);
  std::fill_n(speed.begin(), 100 * columns, 1500);

  const amarch::Problem problem = {
      .shape = {depths, columns}, .spacing = {1}, .speed = speed, .sources = {{.at = {0, 0}}}};
  const auto solution = amarch::solve(problem, {.factored = true, .order = 2});

  const std::vector<amarch::Position> receivers = {{0, 100}, {0, 250}, {0, 500}, {0, 1000}};
  for (const amarch::Ray& ray : amarch::trace_rays(problem, solution.times, receivers)) {
    double deepest = 0;
    for (const amarch::RayPoint& point : ray) deepest = std::max(deepest, point.at[0]);
    // A ray runs from its receiver back to the source.
    std::printf("%4.0f m: %.4f s, down to %.0f m\n", ray.front().at[1], ray.front().time, deepest);
  }
}
