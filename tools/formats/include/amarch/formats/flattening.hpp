// The Earth-flattening transform. It maps a section through the centre of a sphere on to a plane,
// and keeps angles and travel times if each speed is multiplied by R / r. Lengths are in km.
#pragma once

#include <amarch/problem.hpp>

#include <cmath>
#include <numbers>

namespace amarch::formats {

inline constexpr double earth_radius = 6371;

constexpr double km_per_degree(double radius) {
  return radius * std::numbers::pi / 180;
}

/// From degrees and true depth.
inline Position flattened(const Position& at, double radius) {
  return {at[0] * km_per_degree(radius), -radius * std::log1p(-at[1] / radius)};
}

inline Position unflattened(const Position& at, double radius) {
  return {at[0] / km_per_degree(radius), -radius * std::expm1(-at[1] / radius)};
}

}  // namespace amarch::formats
