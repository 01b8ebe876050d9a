#pragma once

#include <algorithm>
#include <optional>

#include "geometry/grid.hpp"

namespace amarch::solver {

/// The spacing of an axis with one node means nothing, but as the smallest it would be the unit of
/// the factoring radius, and its rounding would decide ties in the order of arrival. So such axes
/// get the spacing of the first longer one. Nothing if that changes no spacing.
inline std::optional<Problem> without_idle_spacings(const Problem& problem, const Grid& grid) {
  const auto longer = std::ranges::find_if(problem.shape, [](Index extent) { return extent > 1; });
  if (longer == problem.shape.end()) return std::nullopt;
  const double spacing =
      grid.metric.spacing[static_cast<std::size_t>(longer - problem.shape.begin())];
  std::optional<Problem> changed;
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    if (grid.shape[axis] > 1 || grid.metric.spacing[axis] == spacing) continue;
    if (!changed) changed = problem;
    changed->spacing[axis] = spacing;
    for (Source& source : changed->sources) source.at[axis] = grid.metric.origin[axis];
  }
  return changed;
}

}  // namespace amarch::solver
