// Uneven, spherical and anisotropic versions of a model.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "models.hpp"

namespace amarch::test {

inline std::vector<double> evenly(double first, double last, std::int64_t count) {
  std::vector<double> all;
  all.reserve(static_cast<std::size_t>(count));
  for (std::int64_t node = 0; node < count; ++node)
    all.push_back(
        count == 1
            ? first
            : std::lerp(first, last, static_cast<double>(node) / static_cast<double>(count - 1)));
  return all;
}

/// Neighbouring edges differ up to threefold, and with `pairs` some are a hundred times shorter.
inline std::vector<double> unevenly(Random& random, double first, double last, std::int64_t count,
                                    bool pairs = false) {
  std::vector<double> all = {0};
  while (std::ssize(all) < count)
    all.push_back(all.back() + (pairs && random.chance(0.1) ? 0.01 : random.uniform(0.5, 1.5)));
  const double length = count == 1 ? 1 : all.back();
  for (double& each : all) each = std::lerp(first, last, each / length);
  return all;
}

/// The factors must outlive the model. Its sources are on nodes.
inline void warp(Model& model, std::vector<double>& factors, Random& random) {
  using enum SphereAxis;
  Problem& problem = model.problem;
  const bool is_sphere = random.chance(0.6);
  problem.radius = is_sphere ? 30 * problem.spacing[0] : 0;
  std::vector<SphereAxis> kinds = {random.one_of({depth, elevation}), latitude, longitude};
  std::rotate(kinds.begin(), kinds.begin() + random.between(0, 2), kinds.end());
  if (random.chance(0.5)) std::swap(kinds[0], kinds[1]);
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis) {
    const std::int64_t count = problem.shape[axis];
    double first = 0;
    double last = problem.spacing[0] * static_cast<double>(count);
    if (is_sphere) {
      problem.sphere_axes.push_back(kinds[axis]);
      const bool is_whole = count > 8 && random.chance(0.5);
      first = kinds[axis] == latitude ? (is_whole ? -90 : 10) : 0;
      last = kinds[axis] == latitude    ? (is_whole ? 90 : 50)
             : kinds[axis] == longitude ? (is_whole ? random.one_of({360.0, 359.5}) : 70)
                                        : problem.radius * (is_whole ? 1 : 0.3);
    }
    if (random.chance(0.3)) std::swap(first, last);
    problem.coordinates.push_back(axis > 0 && random.chance(0.3)
                                      ? evenly(first, last, count)
                                      : unevenly(random, first, last, count, true));
  }
  if (random.chance(0.5)) return;
  for (std::size_t node = 0; node < model.speed.size(); ++node)
    factors.push_back(random.uniform(0.6, 1.7));
  for (std::size_t axis = 0; axis < problem.shape.size(); ++axis)
    problem.anisotropy.push_back(random.chance(0.4)
                                     ? Anisotropy(Values(std::span<const double>(factors)))
                                     : random.uniform(0.5, 2));
}

}  // namespace amarch::test
