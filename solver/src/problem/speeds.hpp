#pragma once

#include <amarch/problem.hpp>

#include <span>
#include <variant>

#include "geometry/grid.hpp"

namespace amarch::solver {

/// The caller's speeds, as a solve in `Real` sees them.
template <class Real>
class Speeds {
 public:
  Speeds(Values values, double spacing);

  [[nodiscard]] double at(Index index) const {
    return narrow != nullptr ? narrow[index] : wide[index];
  }

  [[nodiscard]] const void* address(Index index) const {
    return narrow != nullptr ? static_cast<const void*>(narrow + index) : wide + index;
  }

  [[nodiscard]] bool is_obstacle(Index index) const { return at(index) == 0; }

  /// s = h / v, at a node that is no obstacle.
  [[nodiscard]] Real step(Index index) const { return spacing / static_cast<Real>(at(index)); }

  /// Whether every speed in the range is 0 or usable.
  [[nodiscard]] bool all_valid(Index first, Index end) const;

  /// Throws the `InputError` for the first speed in the grid that is not.
  [[noreturn]] void reject(const Grid& grid) const;

  /// One of these is null.
  const float* narrow = nullptr;
  const double* wide = nullptr;
  Real spacing;
  /// The usable speeds: those whose step has a normal, finite square. Both are values of the
  /// speeds' own type.
  double slowest = 0;
  double fastest = 0;

 private:
  template <class Speed>
  void find_usable_range();
};

}  // namespace amarch::solver
