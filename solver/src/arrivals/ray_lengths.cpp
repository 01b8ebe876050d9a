#include <amarch/arrivals.hpp>

#include <algorithm>
#include <cmath>

#include "problem/point_sources.hpp"
#include "support/float_bits.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

/// In cells. Each piece counts as lying at its middle.
constexpr double longest_piece = 0.5;

class LengthsByNode {
 public:
  LengthsByNode(const Grid& grid, const Values& speeds) : grid_(grid), speeds_(speeds) {}

  void add_step(const FractionalNode& from, const FractionalNode& to) {
    const auto pieces = static_cast<Index>(std::ceil(cells_between(from, to) / longest_piece));
    for (Index piece = 0; piece < pieces; ++piece) {
      const double share = (static_cast<double>(piece) + 0.5) / static_cast<double>(pieces);
      FractionalNode middle = {};
      for (std::size_t axis = 0; axis < grid_.axes; ++axis)
        middle[axis] = std::lerp(from[axis], to[axis], share);
      add_piece(middle, grid_.metric.length(from, to) / static_cast<double>(pieces));
    }
  }

  std::vector<NodeLength> merged() {
    std::ranges::sort(parts_, {},
                      [](const NodeLength& part) { return std::pair(part.node, part.length); });
    std::vector<NodeLength> lengths;
    for (const NodeLength& part : parts_) {
      if (lengths.empty() || lengths.back().node != part.node) lengths.push_back({part.node});
      lengths.back().length += part.length;
    }
    return lengths;
  }

 private:
  void add_piece(const FractionalNode& middle, double length) {
    const Corners corners = open_corners(grid_, speeds_, middle);
    for (const Corner& corner : corners) parts_.push_back({corner.index, corner.weight * length});
    if (corners.count > 0) return;
    // On the way to a snapped station.
    const Anchor anchor = find_anchors(
        grid_, Ranks::alone(), {.speed = speeds_, .snap = infinity<double>}, {&middle, 1})[0];
    parts_.push_back({grid_.index(anchor.node), length});
  }

  const Grid& grid_;
  const Values& speeds_;
  std::vector<NodeLength> parts_;
};

}  // namespace
}  // namespace amarch::solver

std::vector<amarch::NodeLength> amarch::ray_lengths(const Problem& problem, const Ray& ray) {
  const solver::DefaultFloatMode float_mode;
  const solver::Grid grid(problem);
  grid.expect_count(solver::count_of(problem.speed), "speeds");
  solver::LengthsByNode lengths(grid, problem.speed);
  const auto place_of = [&](std::size_t point) {
    return grid.locate(ray[point].at, InputError::Cause::receiver);
  };
  for (std::size_t point = 1; point < ray.size(); ++point)
    lengths.add_step(place_of(point - 1), place_of(point));
  return lengths.merged();
}
