#pragma once

#include <amarch/problem.hpp>

#include <span>
#include <variant>

#include "geometry/storage.hpp"
#include "problem/extremes.hpp"

namespace amarch::solver {

/// The caller's speeds, as a solve in `Real` sees them.
template <class Real>
class Speeds {
 public:
  Speeds(Values values, double length);

  [[nodiscard]] double at(Index index) const {
    return floats != nullptr ? floats[index] : doubles[index];
  }

  [[nodiscard]] const void* address(Index index) const {
    return floats != nullptr ? static_cast<const void*>(floats + index) : doubles + index;
  }

  [[nodiscard]] bool is_obstacle(Index index) const { return at(index) == 0; }

  /// s = h / v, at a node that is no obstacle.
  [[nodiscard]] Real step(Index index) const { return unit / static_cast<Real>(at(index)); }

  /// Whether every speed in the range is 0 or usable.
  [[nodiscard]] bool all_valid(Index first, Index end) const;
  [[nodiscard]] bool are_usable(const Extremes& speeds) const {
    return speeds.least >= slowest && speeds.greatest <= fastest;
  }

  /// Throws the `InputError` for the first speed in the grid that is not.
  [[noreturn]] void reject(const Storage& storage) const;

  /// One of these is null.
  const float* floats = nullptr;
  const double* doubles = nullptr;
  /// The kernels' unit of length, h.
  Real unit;
  /// The usable speeds: those whose step has a normal, finite square. Both are values of the
  /// speeds' own type.
  double slowest = 0;
  double fastest = 0;
  /// Spares a second pass over them.
  bool are_known_valid = false;

 private:
  template <class Speed>
  void find_usable_range();
};

}  // namespace amarch::solver
