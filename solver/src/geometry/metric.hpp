// Every question about length and direction. Nothing outside this folder knows a spacing.
//
// A change "per cell" is one between neighbouring nodes, and a `Direction` counts cells too. Under
// anisotropy, a length along an axis counts as so many times shorter as the speed is higher there,
// so that a time is always a slowness times a distance. `speedups` are those factors at a node.
//
// A grid is *warped* if its edges along an axis are not all alike.
#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>

#include "geometry/faces.hpp"
#include "geometry/space.hpp"

namespace amarch::solver {

/// What the kernels need: a unit of length h, and h over each axis's usual edge.
struct Coefficients {
  double unit = 1;
  ByAxis ratio = {1, 1, 1};
};

/// Axes beyond the grid's have spacing 1 and origin 0.
class Metric {
 public:
  /// Throws `InputError` unless the problem's geometry suits its axes.
  explicit Metric(const Problem& problem);

  /// Throws `InputError` unless `Real` can hold the coefficients.
  template <class Real>
  void expect_range() const;

  [[nodiscard]] bool is_warped() const { return is_warped_; }
  [[nodiscard]] bool is_sphere() const { return is_warped_ && space_->is_sphere(); }
  /// Of a warped grid.
  [[nodiscard]] const Space& space() const { return *space_; }
  /// The longitudes that go all the way round.
  [[nodiscard]] AxisSet round_axes() const;

  /// An axis has either; the constant is 1 if it has the other.
  [[nodiscard]] const ByAxis& constant_speedups() const { return constant_speedups_; }
  [[nodiscard]] const std::optional<Values>& speedups_by_node(std::size_t axis) const {
    return speedups_by_node_[axis];
  }

  /// The unit is the shortest usual edge on one of `axes`, or on any axis if that set is empty.
  [[nodiscard]] Coefficients coefficients(AxisSet axes = 0) const;

  [[nodiscard]] Position position(const FractionalNode& place) const;
  /// The reverse. What is within rounding of a grid line is put on it.
  [[nodiscard]] FractionalNode place(const Position& position) const;
  /// How fast the indices grow with the coordinates, in the cell that holds the place.
  [[nodiscard]] ByAxis cells_per_unit(const FractionalNode& place) const;
  /// The place whose coordinate on an axis is a little greater, by at most one cell.
  [[nodiscard]] FractionalNode shifted(FractionalNode place, std::size_t axis, double units) const;
  /// The whole turns of longitude by which a position differs from that of its place.
  [[nodiscard]] Position turns_in(const Position& given, const FractionalNode& place) const;

  [[nodiscard]] double distance(const FractionalNode& from, const FractionalNode& to,
                                const ByAxis& speedups) const {
    if (is_warped_) return space_->distance(from, to, speedups);
    double sum = 0;
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      const double side = (to[axis] - from[axis]) * relative_spacing_[axis];
      sum += side * side;
    }
    return std::sqrt(sum) * spacing_[0];
  }

  /// These three are of true lengths, whatever the anisotropy. No way of some length crosses more
  /// cells on an axis than `most_cells`, and no node is farther from a place than `diameter`.
  [[nodiscard]] double length(const FractionalNode& from, const FractionalNode& to) const;
  [[nodiscard]] double most_cells(double length, std::size_t axis) const;
  [[nodiscard]] double diameter(const Node& shape) const;
  /// No edge on the axis has a greater true length.
  [[nodiscard]] double longest_edge(std::size_t axis) const;

  /// The axis's usual edge over the one from a node across a face.
  [[nodiscard]] double squeeze(const Node& node, std::size_t face, const ByAxis& speedups) const;
  /// On a warped grid: the edge from the node `low`, in cells like the one that holds the place.
  [[nodiscard]] double cells_in_edge(std::size_t axis, const FractionalNode& place,
                                     Index low) const;

  /// The slope along a face's axis, of something that rises by so much over the usual edge.
  [[nodiscard]] double slope(double rise, std::size_t face) const {
    return rise / (static_cast<double>(outward(face)) * spacing_[axis_of_face(face)]);
  }
  /// From such slopes on all axes to the derivatives by the user's coordinates.
  [[nodiscard]] ByAxis by_coordinates(ByAxis slopes, const FractionalNode& place,
                                      const ByAxis& speedups) const;

  /// The way that a front travels, given the time's change per cell. The scale is arbitrary.
  [[nodiscard]] Direction direction_of(ByAxis per_cell, const FractionalNode& place,
                                       const ByAxis& speedups) const;

  /// Of `slowness` times the distance from `apex`: its slopes, and its change per cell. Both are 0
  /// at the apex.
  [[nodiscard]] ByAxis cone_gradient(double slowness, const FractionalNode& apex,
                                     const FractionalNode& place, const ByAxis& speedups) const;
  [[nodiscard]] ByAxis cone_per_cell(double slowness, const FractionalNode& apex,
                                     const FractionalNode& place, const ByAxis& speedups) const;

  /// For a plane that cuts each axis `1 / per_edge` usual edges from a node: one over the square of
  /// the distance to a cut, on an arbitrary scale, and the distance to the plane.
  [[nodiscard]] double nearness(double per_edge, std::size_t axis) const;
  [[nodiscard]] double distance_to_plane(const ByAxis& per_edge) const;

 private:
  void take_anisotropy(const Problem& problem);
  void take_space(const Problem& problem);
  /// Of the cell that holds the place.
  [[nodiscard]] double edge(std::size_t axis, const FractionalNode& place,
                            const ByAxis& speedups) const;

  std::size_t axes_;
  /// Null if the spacing and the origin say all.
  std::shared_ptr<const Space> space_;
  bool is_warped_ = false;
  ByAxis constant_speedups_ = {1, 1, 1};
  std::array<std::optional<Values>, 3> speedups_by_node_;
  /// The usual edges: as they are, and shortened by the constant speed-ups.
  ByAxis true_spacing_ = {1, 1, 1};
  ByAxis spacing_ = {1, 1, 1};
  Position origin_ = {};
  /// Both are relative to the first axis's, so that no square overflows.
  ByAxis relative_spacing_ = {1, 1, 1};
  ByAxis inverse_spacing_ = {1, 1, 1};
};

inline bool is_speedup(double factor) {
  return factor >= 1e-6 && factor <= 1e6;
}

}  // namespace amarch::solver
