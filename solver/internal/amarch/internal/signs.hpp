// The passes around the solve in `signed_distance`, for a caller who needs obstacles or a limit.
// Each runs on the threads that the options would give the solve.
#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <span>

namespace amarch {

/// Speed 1, and 0 at the `blocked` nodes, if any. Those also lose their levels, so that no contour
/// lies between them and their neighbours.
class UnitMedium {
 public:
  /// The level set must outlive it.
  UnitMedium(const Values& level_set, std::span<const bool> blocked, const SolveOptions& options);

  /// Points the problem's speeds and level set at its own.
  void fill_in(Problem& problem) const;

 private:
  Buffer<float> speeds_;
  Buffer<double> masked_;
  Values given_;
};

/// Negates the times where the level set, unless empty, is negative. Unless `mask` is empty, moves
/// the infinite ones into it, leaves 0, and returns whether there were any.
bool sign_and_mask(std::span<double> times, const Values& level_set, std::span<bool> mask,
                   const SolveOptions& options);

}  // namespace amarch
