#include "arrivals/boundary_end.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arrivals/descent.hpp"

namespace amarch::solver {
namespace {

/// How many of the place's corners have fixed times, and how many do not.
std::pair<std::size_t, std::size_t> fixed_and_free(const TimeField& field,
                                                   const FractionalNode& place) {
  const Corners corners = field.corners(place);
  const auto fixed = static_cast<std::size_t>(std::ranges::count_if(
      corners, [&](const Corner& corner) { return field.origins.is_fixed(corner.node); }));
  return {fixed, corners.count - fixed};
}

/// Where a straight line next meets a grid line or plane.
FractionalNode next_crossing(const Grid& grid, const FractionalNode& from,
                             const Direction& direction) {
  double nearest = infinity<double>;
  FractionalNode crossing = from;
  for (std::size_t axis = 0; axis < grid.axes; ++axis) {
    const double line =
        direction[axis] < 0 ? std::ceil(from[axis]) - 1 : std::floor(from[axis]) + 1;
    const double cells = (line - from[axis]) / direction[axis];
    if (direction[axis] == 0 || cells >= nearest || grid.kept_inside(line, axis) != line) continue;
    nearest = cells;
    crossing = grid.moved(from, direction, cells);
    crossing[axis] = line;
  }
  return crossing;
}

/// Where the ray, going straight on past fixed nodes, comes to lie between fixed nodes alone.
std::optional<Sample> boundary_ahead(const TimeField& field, Sample ahead,
                                     const Direction& direction, const PointSource* source) {
  constexpr int most_crossings = 16;
  for (int crossing = 0; crossing < most_crossings; ++crossing) {
    const Sample next = field.sample(next_crossing(field.grid, ahead.place, direction), source);
    const auto [fixed, free] = fixed_and_free(field, next.place);
    if (!(next.time < ahead.time) || fixed == 0 || !field.is_clear(ahead.place, next.place)) break;
    if (free == 0) return next;
    ahead = next;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Sample> end_on_boundary(const TimeField& field, const Sample& here,
                                      std::optional<Direction> heading, const PointSource* source) {
  const auto [fixed, free] = fixed_and_free(field, here.place);
  if (fixed == 0) return std::nullopt;
  if (free == 0) return here;
  if (!heading) heading = Descent(field).at(here.place, here);
  if (auto end = heading ? boundary_ahead(field, here, *heading, source) : std::nullopt) return end;

  // A slanted line of fixed nodes, or a single one, has no whole face to end on.
  const Node nearest = nearest_node(here.place);
  if (!field.origins.is_fixed(nearest) || !(field.time(nearest) < here.time)) return std::nullopt;
  return field.sample(as_fractional(nearest), source);
}

}  // namespace amarch::solver
