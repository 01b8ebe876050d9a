// The Earth-flattening transform. It maps a section through the centre of a sphere on to a plane,
// and keeps angles and travel times if each speed is multiplied by R / r. Lengths are in km.
#pragma once

#include <amarch/problem.hpp>

#include <cmath>
#include <numbers>

namespace amarch::formats {

inline constexpr double earth_radius = 6371;
inline constexpr double km_per_degree = earth_radius * std::numbers::pi / 180;

/// From degrees and true depth.
inline Position flattened(const Position& at) {
  return {at[0] * km_per_degree, -earth_radius * std::log1p(-at[1] / earth_radius)};
}

inline Position unflattened(const Position& at) {
  return {at[0] / km_per_degree, -earth_radius * std::expm1(-at[1] / earth_radius)};
}

}  // namespace amarch::formats
