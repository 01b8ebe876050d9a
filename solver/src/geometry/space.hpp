// The geometry of a grid that has coordinates, or lies on a sphere.
//
// Everything here is a sum of products of terms, of which each depends on one axis alone. So the
// kernels need only a table for each axis. On a sphere, with r the distance from the centre,
//
//   distance^2 = (r - r0)^2 + 4 r r0 hav      hav = hav(lat - lat0) + cos lat cos lat0 hav(lon -
//   lon0)
//
// which is the chord. On a bare surface the distance is the arc instead.
#pragma once

#include <amarch/problem.hpp>

#include <array>
#include <cstddef>
#include <vector>

#include "geometry/axis_line.hpp"
#include "geometry/faces.hpp"

namespace amarch::solver {

/// Which of three axes is which, on a sphere. One that the grid lacks has a single node.
struct SphereRoles {
  std::size_t radial;
  std::size_t latitude;
  std::size_t longitude;
};

/// One axis's part in the distance from an apex. Slopes are half those of a square, by true length
/// towards the higher index.
struct ConeTerms {
  double square = 0;
  double slope = 0;
  /// What multiplies the later axes' terms on a sphere: 4 r r0, or cos lat cos lat0.
  double factor = 0;
  double factor_slope = 0;
  /// As `square`, but from the apex's antipode.
  double far_square = 0;
  /// With a slope below this, the node is about the nearest to the apex on its grid line.
  double nearest_within = 0;
};

class Space {
 public:
  /// Throws `InputError`.
  explicit Space(const Problem& problem);

  [[nodiscard]] const AxisLine& line(std::size_t axis) const { return lines_[axis]; }
  [[nodiscard]] bool is_sphere() const { return radius_ > 0; }
  /// Whether isotropic distances are arcs.
  [[nodiscard]] bool is_surface() const { return is_sphere() && line(roles.radial).size() == 1; }

  /// An edge's true length is `plain_edge` times the stretch of each axis before it in `roles`.
  [[nodiscard]] double plain_edge(std::size_t axis, Index low) const;
  [[nodiscard]] double stretch_by(std::size_t axis, double index) const;
  [[nodiscard]] double stretch_of(std::size_t axis, const FractionalNode& place) const;
  /// The true length of one unit of an axis's coordinate, before any stretch.
  [[nodiscard]] double unit_length(std::size_t axis) const;
  /// No edge on the axis is shorter.
  [[nodiscard]] double shortest_edge(std::size_t axis) const { return shortest_[axis]; }
  /// No two nodes are farther apart.
  [[nodiscard]] double diameter() const;

  /// Lengths along the axis count as `speedup` times shorter.
  [[nodiscard]] ConeTerms terms(std::size_t axis, double index, const FractionalNode& apex,
                                double speedup) const;
  [[nodiscard]] double distance(const FractionalNode& apex, const FractionalNode& place,
                                const ByAxis& speedups) const;
  /// Of that distance, by true length towards the higher indices. It is 0 at the apex.
  [[nodiscard]] ByAxis distance_slopes(const FractionalNode& apex, const FractionalNode& place,
                                       const ByAxis& speedups) const;
  [[nodiscard]] bool has_arcs() const { return is_surface() && is_isotropic_; }

  SphereRoles roles = {0, 1, 2};

 private:
  void lay_on_sphere();
  [[nodiscard]] std::array<ConeTerms, 3> all_terms(const FractionalNode& apex,
                                                   const FractionalNode& place,
                                                   const ByAxis& speedups) const;
  [[nodiscard]] bool is_beside_pole(double index) const;

  double radius_;
  bool is_isotropic_;
  bool has_elevations_ = false;
  /// On a sphere, their own coordinates are the distance from the centre, and radians.
  std::vector<AxisLine> lines_;
  ByAxis shortest_ = {};
};

}  // namespace amarch::solver
