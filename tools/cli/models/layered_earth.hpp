#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/random.hpp"

namespace amarch::cli {

/// From 0 at an axis's first node to 1 at its last.
inline double fraction_along(std::int64_t index, std::int64_t extent) {
  return extent > 1 ? static_cast<double>(index) / static_cast<double>(extent - 1) : 0.5;
}

/// A marine basin: water, young flat sediments over an unconformity, and beneath it folded strata
/// cut by curved normal faults and pierced by a salt dome. Lengths are fractions of the grid's, so
/// every shape samples the same geology.
class LayeredEarth {
 public:
  /// The extents are depth and two horizontal axes.
  LayeredEarth(const Node& extents, Random random);

  /// From 0 in water to 1 in salt.
  [[nodiscard]] double relative_speed(const Node& node) const;

 private:
  static constexpr std::size_t fault_count = 4;

  struct Stratum {
    double base;
    double speed;
  };
  struct Fault {
    double top;   // where it would reach the surface
    double dip;   // horizontal travel over the whole depth
    double slip;  // how far its hanging wall has dropped
  };
  /// All that does not vary with depth.
  struct Column {
    double x;
    double sea_floor;
    double unconformity;
    double uplift;
    double fault_shift;
    double salt_distance;
  };

  [[nodiscard]] double stratum_speed(double depth) const;

  Node extents_;
  std::vector<Stratum> strata_;
  std::array<Fault, fault_count> faults_ = {};
  std::vector<Column> columns_;
};

}  // namespace amarch::cli
