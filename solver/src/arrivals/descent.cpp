// A slope is the change of the interpolated times from half a cell before a place to half a cell
// after it. So it is a mean over the two edges at the nearest node. Differences are taken of what
// is left without the source's cone, whose own slope is exact.
#include "arrivals/descent.hpp"

#include <algorithm>
#include <cmath>

namespace amarch::solver {

template <std::size_t Axes>
void Descent::read_patch(const View& view) {
  view_ = view;
  constexpr std::size_t count = Axes == 1 ? 3 : Axes == 2 ? 9 : 27;
#pragma GCC unroll 9
  for (std::size_t next = 0; next < count; ++next) {
    const std::size_t slot = middle - count / 2 + next;
    Node node = view.centre;
    for (std::size_t axis = 0; axis < Axes; ++axis)
      node[axis] += static_cast<Index>(slot / stride[axis] % 3) - 1;
    times_[slot] = infinity<double>;
    if (!grid_.held.contains(node)) continue;
    const Index index = grid_.index(node);
    const double time = field_.time(index);
    if (time == infinity<double>) continue;
    times_[slot] = field_.is_inside(index) == view.inside ? time : -time;
    distances_[slot] =
        view.has_cone ? grid_.metric.distance(view.apex, as_fractional(node), view.speedups) : 0;
  }
}

/// Along the edge from the slot `low`, less the cone. It is interpolated between the parallel edges
/// around the place, unless one of those is closed.
template <std::size_t Axes>
double Descent::edge_rise(std::size_t axis, std::size_t low, const ByAxis& offset,
                          double cone_slope) const {
  const auto rise_from = [&](std::size_t slot) {
    const std::size_t high = slot + stride[axis];
    return times_[high] - times_[slot] - cone_slope * (distances_[high] - distances_[slot]);
  };
  double sum = 0;
  for (unsigned moved = 0; moved < 1U << (Axes - 1); ++moved) {
    double weight = 1;
    std::size_t slot = low;
    for (std::size_t k = 0; k + 1 < Axes; ++k) {
      const std::size_t other = (axis + 1 + k) % Axes;
      const bool across = contains(moved, k);
      weight *= across ? std::abs(offset[other]) : 1 - std::abs(offset[other]);
      if (across) slot = offset[other] < 0 ? slot - stride[other] : slot + stride[other];
    }
    if (weight != 0) sum += weight * rise_from(slot);
  }
  return std::isfinite(sum) ? sum : rise_from(low);
}

/// The time's change per cell. That of the cone is `of_cone`.
template <std::size_t Axes>
double Descent::slope(std::size_t axis, const FractionalNode& place, const ByAxis& offset,
                      double cone_slope, double of_cone) const {
  std::array<double, 2> rises = {};
  std::array<double, 2> shares = {0.5 - offset[axis], 0.5 + offset[axis]};
  std::array<double, 2> lengths = {1, 1};
#pragma GCC unroll 2
  for (std::size_t side = 0; side < 2; ++side) {
    const Index next = view_.centre[axis] + (side == 0 ? -1 : 1);
    if (next < grid_.held.first[axis] || next >= grid_.held.end(axis)) {
      shares[side] = 0;
      continue;
    }
    if (grid_.metric.is_warped())
      lengths[side] = grid_.metric.cells_in_edge(axis, place, std::min(next, view_.centre[axis]));
    // Towards a wall the time is level.
    const std::size_t low = side == 0 ? middle - stride[axis] : middle;
    if (times_[side == 0 ? low : low + stride[axis]] < infinity<double>)
      rises[side] = edge_rise<Axes>(axis, low, offset, cone_slope) + of_cone * lengths[side];
  }
  // Two fronts meet here, and the ray must take one of them rather than the ridge between.
  const double to_node = std::abs(offset[axis]);
  const double before = offset[axis] > 0 ? shares[0] * rises[0] + to_node * rises[1] : rises[0] / 2;
  const double after = offset[axis] < 0 ? shares[1] * rises[1] + to_node * rises[0] : rises[1] / 2;
  if (before > 0 && after < 0) return before >= -after ? 2 * before : 2 * after;
  const double length = shares[0] * lengths[0] + shares[1] * lengths[1];
  return length > 0 ? (shares[0] * rises[0] + shares[1] * rises[1]) / length : 0;
}

template <std::size_t Axes>
[[gnu::flatten]] std::optional<Direction> Descent::along_axes(const FractionalNode& place,
                                                              const Sample& near) {
  const View view = {nearest_node(place), near.apex, near.speedups, near.inside,
                     near.cone_slope != 0};
  if (!view_.is_like(view)) read_patch<Axes>(view);
  ByAxis offset = {};
  for (std::size_t axis = 0; axis < Axes; ++axis)
    offset[axis] = place[axis] - static_cast<double>(view.centre[axis]);
  ByAxis fall = grid_.metric.cone_per_cell(near.cone_slope, near.apex, place, near.speedups);
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < Axes; ++axis)
    fall[axis] = -slope<Axes>(axis, place, offset, near.cone_slope, fall[axis]);
  Direction direction = grid_.metric.direction_of(fall, place, near.speedups);
  const double largest = cells_between(direction, {});
  for (std::size_t axis = 0; axis < Axes; ++axis) {
    direction[axis] /= largest;
    if (!std::isfinite(direction[axis])) return std::nullopt;
  }
  return direction;
}

std::optional<Direction> Descent::at(const FractionalNode& place, const Sample& near) {
  if (grid_.axes == 2) return along_axes<2>(place, near);
  return grid_.axes == 3 ? along_axes<3>(place, near) : along_axes<1>(place, near);
}

}  // namespace amarch::solver
