// The gradient of the front that arrived, from differences between open nodes.
//
// Where fronts meet, or the speed jumps, the times have a kink, and a central difference would
// blend its two sides. So there a node takes the one-sided differences that are smooth and whose
// length is its slowness, and a position is served only by the nodes on its own side.
#include <amarch/arrivals.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "arrivals/receivers.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

using Gradient = ByAxis;

double length_of(const Gradient& gradient) {
  return std::hypot(gradient[0], gradient[1], gradient[2]);
}

Gradient plus(Gradient sum, double factor, const Gradient& other) {
  for (std::size_t axis = 0; axis < 3; ++axis) sum[axis] += factor * other[axis];
  return sum;
}

/// The times around a sample, less its cone, which differences would get wrong near the source.
class Remainder {
 public:
  Remainder(const TimeField& field, const Sample& sample)
      : field_(field), grid_(field.grid), sample_(sample) {}

  [[nodiscard]] Gradient gradient() const {
    const Corners corners = field_.corners(sample_.place);
    std::optional<Gradient> own;
    double slowness = 0;
    Gradient sum = {};
    double weight = 0;
    for (const Corner& corner : corners) {
      if (field_.is_inside(corner.index) != sample_.inside) continue;
      const Gradient there = at_node(out_of_lee(corner.node));
      if (!own) {
        own = there;
        slowness = length_of(plus(there, 1, cone_at(as_fractional(corner.node))));
      }
      if (length_of(plus(there, -1, *own)) > 3 * kink * slowness) continue;
      sum = plus(sum, corner.weight, there);
      weight += corner.weight;
    }
    return weight > 0 ? plus(cone_at(sample_.place), 1 / weight, sum) : Gradient();
  }

 private:
  /// A change of slope by more than this share of the slowness is no longer smooth.
  static constexpr double kink = 0.06;

  /// The slope on one side of a node.
  struct Side {
    double first_order;
    double best;
    /// How much it changes one node further on.
    double bend;
    /// Set where the other side differs.
    std::optional<std::size_t> face = {};
  };

  [[nodiscard]] Gradient cone_at(const FractionalNode& place) const {
    return grid_.metric.cone_gradient(sample_.cone_slope, sample_.apex, place, sample_.speedups);
  }

  /// Beyond a contour the times go on below 0.
  [[nodiscard]] double value_at(const Node& node) const {
    const double time = field_.time(node);
    return (field_.is_inside(grid_.index(node)) == sample_.inside ? time : -time) -
           sample_.cone_slope *
               grid_.metric.distance(sample_.apex, as_fractional(node), sample_.speedups);
  }

  [[nodiscard]] std::optional<Node> open_neighbour(const Node& node, std::size_t face) const {
    const std::optional<Node> next = grid_.neighbour(node, face);
    return next && field_.time(*next) < infinity<double> ? next : std::nullopt;
  }

  [[nodiscard]] double squeeze(const Node& node, std::size_t face) const {
    return grid_.metric.is_warped() ? grid_.metric.squeeze(node, face, sample_.speedups) : 1;
  }

  /// The first edge's share of two.
  static double share_of(double squeeze, double other_squeeze) {
    return other_squeeze / (squeeze + other_squeeze);
  }

  /// `next` lies across a face of `node`.
  [[nodiscard]] double slope_to(const Node& next, const Node& node, std::size_t face) const {
    return grid_.metric.slope(value_at(next) - value_at(node), face) * squeeze(node, face);
  }

  [[nodiscard]] std::optional<Side> side_of(const Node& node, std::size_t face,
                                            double slowness) const {
    const std::optional<Node> near = open_neighbour(node, face);
    if (!near) return std::nullopt;
    const double slope = slope_to(*near, node, face);
    const std::optional<Node> far = open_neighbour(*near, face);
    if (!far) return Side{slope, slope, kink * slowness};
    const double bend = slope_to(*far, *near, face) - slope;
    const double share = share_of(squeeze(node, face), squeeze(*near, face));
    return Side{slope, std::abs(bend) <= 3 * kink * slowness ? slope - bend * share : slope,
                std::abs(bend)};
  }

  /// On a ridge, each of two sides may be smooth and yet belong to another front. Then the slope on
  /// one changes along the other.
  [[nodiscard]] double twist(const Node& node, const Side& one, const Side& other) const {
    if (!one.face || !other.face) return 0;
    const std::optional<Node> beside = open_neighbour(node, *other.face);
    const std::optional<Node> across = beside ? open_neighbour(*beside, *one.face) : std::nullopt;
    if (!beside || !across) return 0;
    return std::abs(slope_to(*across, *beside, *one.face) - one.first_order);
  }

  /// Under a stair of obstacles, a node lacks a neighbour that the front would have come by, and so
  /// is late. The node that it did come by is better.
  [[nodiscard]] Node out_of_lee(const Node& node) const {
    Node earliest = node;
    bool is_in_lee = false;
    for (std::size_t face = 0; face < 2 * grid_.axes; ++face) {
      const std::optional<Node> next = open_neighbour(node, face);
      if (!next) continue;
      if (field_.time(*next) < field_.time(earliest)) earliest = *next;
      is_in_lee |= grid_.neighbour(node, opposite(face)) && !open_neighbour(node, opposite(face)) &&
                   field_.time(*next) > field_.time(node);
    }
    return is_in_lee && field_.is_inside(grid_.index(earliest)) == sample_.inside ? earliest : node;
  }

  [[nodiscard]] Gradient at_node(const Node& node) const {
    const Gradient cone = cone_at(as_fractional(node));
    // A fixed time may lie on an obstacle.
    const double slowness = field_.slowness(node) < infinity<double> ? field_.slowness(node) : 0;
    // For each axis, two choices, which are the same unless it has a kink.
    std::array<std::array<Side, 2>, 3> choices = {};
    std::optional<std::size_t> blended_face;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const std::optional<Side> low = side_of(node, face_of(axis, false), slowness);
      const std::optional<Side> high = side_of(node, face_of(axis, true), slowness);
      if (low && high && std::abs(low->first_order - high->first_order) > kink * slowness) {
        choices[axis] = {*low, *high};
        for (const bool is_high : {false, true})
          choices[axis][is_high ? 1 : 0].face = face_of(axis, is_high);
        // In a valley or on a ridge both are as good, and the place lies on one side.
        if (sample_.place[axis] > static_cast<double>(node[axis]))
          std::swap(choices[axis][0], choices[axis][1]);
        choices[axis][1].bend += kink * slowness / 4;
      } else if (low && high) {
        const double share =
            share_of(squeeze(node, face_of(axis, true)), squeeze(node, face_of(axis, false)));
        choices[axis].fill({0, share * low->first_order + (1 - share) * high->first_order, 0});
      } else {
        // Between two walls there is no slope.
        choices[axis].fill(low.value_or(high.value_or(Side{0, -cone[axis], 0})));
        if (choices[axis][0].bend > 2 * kink * slowness)
          blended_face = face_of(axis, low.has_value());
      }
    }
    Gradient best = {};
    double least = infinity<double>;
    for (unsigned mix = 0; mix < 1U << grid_.axes; ++mix) {
      Gradient tried = {};
      double cost = 0;
      for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
        const Side& side = choices[axis][(mix >> axis) & 1U];
        tried[axis] = side.best;
        cost += side.bend / 2;
        for (std::size_t other = 0; other < axis; ++other)
          cost += twist(node, side, choices[other][(mix >> other) & 1U]) / 2;
      }
      cost += std::abs(length_of(plus(tried, 1, cone)) - slowness);
      if (cost >= least) continue;
      least = cost;
      best = tried;
    }
    if (!blended_face) return best;
    // The only side has a kink. The front runs towards the missing one, with what slowness is left.
    const std::size_t axis = axis_of_face(*blended_face);
    best[axis] = -cone[axis];
    const double others = std::min(slowness, length_of(plus(best, 1, cone)));
    best[axis] += static_cast<double>(outward(*blended_face)) *
                  std::sqrt((slowness - others) * (slowness + others));
    return best;
  }

  const TimeField& field_;
  const Grid& grid_;
  const Sample& sample_;
};

/// Within a cell of the source, differences would reach nodes that the plain scheme gets wrong.
bool sees_source(const TimeField& field, const FractionalNode& apex, const Reception& reception) {
  const FractionalNode& place = reception.sample.place;
  return cells_between(apex, place) <= 1 &&
         (reception.anchor.is_snapped() || reception.sample.source->anchor.is_snapped() ||
          field.is_clear(place, apex));
}

/// Whether the direct wave came first along the ground, where the nodes' times lag. One that comes
/// from below may win by a hair, and yet the true ray has bent away from it.
bool grazes_ground(const TimeField& field, const FractionalNode& apex, const Reception& reception) {
  constexpr double cells_back = 4;
  if (!(reception.time < reception.sample.time)) return false;
  FractionalNode back = reception.sample.place;
  const double cells = std::max(cells_back, cells_between(apex, back));
  for (std::size_t axis = 0; axis < 3; ++axis)
    back[axis] += (apex[axis] - back[axis]) * cells_back / cells;
  return field.is_beside_obstacle(nearest_node(back));
}

Gradient gradient_of(const TimeField& field, const Reception& reception) {
  if (reception.time == infinity<double>) return {NAN, NAN, NAN};
  const Grid& grid = field.grid;
  const Sample& sample = reception.sample;
  const bool snapped = reception.anchor.is_snapped();
  if (sample.source != nullptr) {
    const FractionalNode apex = grid.image_near(sample.source->place, sample.place);
    const Corners corners = open_corners(
        grid, field.problem.speed, snapped ? as_fractional(reception.anchor.node) : sample.place);
    if (corners.count > 0 &&
        (grazes_ground(field, apex, reception) || sees_source(field, apex, reception)))
      return grid.metric.cone_gradient(slowness_at(corners, field.problem.speed), apex,
                                       sample.place, sample.speedups);
  }
  const Sample centre =
      snapped ? field.sample(as_fractional(reception.anchor.node), sample.source) : sample;
  return Remainder(field, centre).gradient();
}

}  // namespace
}  // namespace amarch::solver

std::vector<std::array<double, 3>> amarch::gradient_at(const Problem& problem, Values times,
                                                       std::span<const Position> positions) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(problem, times);
  std::vector<solver::Gradient> gradients;
  gradients.reserve(positions.size());
  solver::for_each_reception(
      field, solver::Ranks::alone(), positions, [&](const solver::Reception& reception) {
        const solver::Sample& sample = reception.sample;
        gradients.push_back(field.grid.metric.by_coordinates(solver::gradient_of(field, reception),
                                                             sample.place, sample.speedups));
      });
  return gradients;
}
