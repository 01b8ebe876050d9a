// What the tests of receivers and rays share.
#pragma once

#include <amarch/arrivals.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "positions.hpp"
#include "support/catch.hpp"

namespace amarch::test {

inline double time_at(const Model& model, const std::vector<double>& times,
                      const Position& receiver) {
  return times_at(model.problem, times, std::span(&receiver, 1)).at(0);
}

inline Ray ray_from(const Model& model, const std::vector<double>& times,
                    const Position& receiver) {
  return trace_rays(model.problem, times, std::span(&receiver, 1)).at(0);
}

inline double length_of(const Ray& ray) {
  double length = 0;
  for (std::size_t point = 1; point < ray.size(); ++point)
    length += distance(ray[point - 1].at, ray[point].at);
  return length;
}

/// Inside the grid, and nearest to an open node; half-way, either will do.
inline bool is_open(const Model& model, const Position& at) {
  if (!contains(model.problem, at)) return false;
  for (unsigned bias = 0; bias < 8; ++bias) {
    Node node = {};
    for (std::size_t axis = 0; axis < model.problem.shape.size(); ++axis)
      node[axis] = std::llround(at[axis] / spacing_on(model.problem, axis) +
                                ((bias >> axis) % 2 == 0 ? 1e-9 : -1e-9));
    if (model.speed[model.index(node)] != 0) return true;
  }
  return false;
}

inline void require_sound(const Model& model, const Ray& ray, const Position& receiver) {
  REQUIRE_FALSE(ray.empty());
  REQUIRE(ray.front().at == receiver);
  REQUIRE(ray.size() <= 24 * model.speed.size());
  REQUIRE(std::ranges::any_of(model.problem.sources, [&](const Source& source) {
    return distance(source.at, ray.back().at) < 1e-9;
  }));
  for (std::size_t point = 1; point < ray.size(); ++point) {
    const Position& from = ray[point - 1].at;
    const Position& to = ray[point].at;
    const Position middle = {(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, (from[2] + to[2]) / 2};
    if (ray[point].time < ray[point - 1].time && is_open(model, to) && is_open(model, middle))
      continue;
    CAPTURE(from, to, ray[point - 1].time, ray[point].time);
    FAIL("point " << point << " of " << ray.size() << " is no earlier, or is blocked");
  }
}

/// Gives each node the speed at its position.
inline void fill_speeds(Model& model, const auto& speed_at) {
  for (std::size_t node = 0; node < model.speed.size(); ++node)
    model.speed[node] = speed_at(position_of(model.problem, node));
}

}  // namespace amarch::test
