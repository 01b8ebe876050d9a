#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "arrivals/time_field.hpp"

namespace amarch::solver {

/// The way down the times. It keeps the nodes around the last place, since a ray asks for many
/// places near each node.
class Descent {
 public:
  explicit Descent(const TimeField& field) : field_(field), grid_(field.grid) {}

  /// Scaled to one cell along the axis that it crosses fastest; nothing where the time is level.
  /// The place's nearest node has a time. `near` is a sample there or close by, which lends its
  /// cone and its side of the contour.
  [[nodiscard]] std::optional<Direction> at(const FractionalNode& place, const Sample& near);

 private:
  static constexpr std::size_t middle = 13;
  static constexpr std::array<std::size_t, 3> stride = {1, 3, 9};

  /// What the patch was read for.
  struct View {
    Node centre;
    FractionalNode apex;
    ByAxis speedups;
    bool inside;
    bool has_cone;

    [[nodiscard]] bool is_like(const View& other) const {
      return is_same(centre, other.centre) && apex == other.apex && speedups == other.speedups &&
             inside == other.inside && has_cone == other.has_cone;
    }
  };

  template <std::size_t Axes>
  [[nodiscard]] std::optional<Direction> along_axes(const FractionalNode& place,
                                                    const Sample& near);
  template <std::size_t Axes>
  void read_patch(const View& view);
  template <std::size_t Axes>
  [[nodiscard]] double edge_rise(std::size_t axis, std::size_t low, const ByAxis& offset,
                                 double cone_slope) const;
  template <std::size_t Axes>
  [[nodiscard]] double slope(std::size_t axis, const FractionalNode& place, const ByAxis& offset,
                             double cone_slope, double of_cone) const;

  const TimeField& field_;
  const Grid& grid_;
  /// No place has speed-ups of 0, so the first reads the patch.
  View view_ = {};
  /// For the nodes within one step of the centre. Beyond a contour the times go on below 0, and
  /// where there is no time they are +inf.
  std::array<double, 27> times_ = {};
  std::array<double, 27> distances_ = {};
};

}  // namespace amarch::solver
