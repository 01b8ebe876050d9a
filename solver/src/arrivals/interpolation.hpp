// Times between nodes, and just beyond the open ones.
//
// The formulas read the nodes through `Readings`, and compute in whatever number type that gives.
// With one that records its arithmetic, the same code yields a receiver's exact derivatives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "arrivals/time_field.hpp"

namespace amarch::solver {

struct PlainReadings {
  using Number = double;

  [[nodiscard]] double time(Index index) const { return field.time(index); }
  [[nodiscard]] double speed(Index index) const { return value_at(field.problem.speed, index); }
  [[nodiscard]] double distance(const FractionalNode& from, const FractionalNode& to,
                                const ByAxis& speedups) const {
    return field.grid.metric.distance(from, to, speedups);
  }
  static double weight(const Corners& /*all*/, const Corner& corner, const FractionalNode& /*at*/) {
    return corner.weight;
  }
  /// A place that moves with the source.
  static FractionalNode apex(const FractionalNode& place) { return place; }
  static FractionalNode values(const FractionalNode& place) { return place; }

  const TimeField& field;
};

template <class Readings>
class Interpolation {
 public:
  using Number = typename Readings::Number;
  using Result = SampleOf<Number>;
  using Place = std::array<Number, 3>;

  Interpolation(const TimeField& field, Readings readings)
      : field_(field), grid_(field.grid), read_(readings) {}

  /// `source` is the one whose front reached the place, or null.
  [[nodiscard]] Result sample(const Place& at, const PointSource* source) const {
    const FractionalNode& place = Readings::values(at);
    const Corners all = field_.corners(place);
    Result result = {.place = place, .source = source};
    if (all.count == 0) return result;

    result.time = 0;
    result.speedups = grid_.speedups(all.begin()->node);
    result.inside = field_.is_inside(all.begin()->index);
    bool crossed = false;
    double earliest = infinity<double>;
    for (const Corner& corner : all) {
      result.time = result.time + read_.weight(all, corner, at) * read_.time(corner.index);
      crossed |= field_.is_inside(corner.index) != result.inside;
      if (field_.time(corner.index) >= earliest) continue;
      earliest = field_.time(corner.index);
      result.earliest_corner = corner.node;
    }
    if (crossed)
      interpolate_across_contour(all, at, result);
    else if (source != nullptr)
      restore_cone(all, at, result);
    return result;
  }

  /// Continues the times from the anchor, as if its ground went on for up to one cell. Any way
  /// beyond that is a straight leg at the anchor's speed. No leg from the patch may be quicker.
  [[nodiscard]] Result extrapolate(const Place& at, const Node& anchor,
                                   const PointSource* source) const {
    using std::abs;
    const Place from = place_of(anchor);
    Result result = sample(from, source);
    result.place = Readings::values(at);
    if (result.time == infinity<double>) return result;
    Number cells = 1;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      cells = std::max(cells, abs(at[axis] - from[axis]));
    Place edge = {};
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      edge[axis] = from[axis] + (at[axis] - from[axis]) / cells;

    const Number own_slowness = slowness(anchor);
    const Number most = own_slowness * read_.distance(from, edge, result.speedups);
    const Number rise = std::clamp(rise_to(edge, anchor, result), -most, most);
    result.time =
        abs(time(anchor) + rise) + own_slowness * read_.distance(edge, at, result.speedups);

    const auto has_time = [this](Index index) { return field_.time(index) < infinity<double>; };
    for_each_in_patch(grid_, anchor, has_time, [&](const Node& node) {
      const Number way = read_.distance(at, place_of(node), result.speedups);
      result.time = std::min(result.time, time(node) + leg_time(own_slowness, slowness(node), way));
    });
    if (result.source != nullptr) result.time = std::max<Number>(result.time, result.source->time);
    if (result.time > field_.problem.max_time) result.time = infinity<double>;
    return result;
  }

 private:
  static Place place_of(const Node& node) {
    const FractionalNode place = as_fractional(node);
    return {place[0], place[1], place[2]};
  }
  [[nodiscard]] Number time(const Node& node) const { return read_.time(grid_.index(node)); }
  [[nodiscard]] Number slowness(const Node& node) const {
    return 1 / read_.speed(grid_.index(node));
  }

  /// From the anchor to a place within one cell of it.
  [[nodiscard]] Number rise_to(const Place& edge, const Node& anchor,
                               const Result& at_anchor) const {
    const Place from = place_of(anchor);
    const Place apex = read_.apex(at_anchor.apex);
    const auto cone_rise = [&](const Place& to) {
      return at_anchor.cone_slope * (read_.distance(apex, to, at_anchor.speedups) -
                                     read_.distance(apex, from, at_anchor.speedups));
    };
    Number rise = cone_rise(edge);
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const Number offset = edge[axis] - from[axis];
      // The neighbour towards the place if it has a time, or else the opposite one.
      for (const std::size_t face : {face_of(axis, offset >= 0), face_of(axis, offset < 0)}) {
        const std::optional<Node> across = grid_.neighbour(anchor, face);
        if (!across || field_.time(*across) == infinity<double>) continue;
        const Node& next = *across;
        const bool same_side = field_.is_inside(grid_.index(next)) == at_anchor.inside;
        const Number there = same_side ? time(next) : -time(next);
        // The side that lacks a time may have another length.
        const double longer =
            grid_.squeeze(anchor, face) / grid_.squeeze(anchor, face_of(axis, offset >= 0));
        rise = rise + offset * longer * static_cast<double>(outward(face)) *
                          (there - time(anchor) - cone_rise(place_of(next)));
        break;
      }
    }
    return rise;
  }

  /// Interpolates the signed distance, so that the contour stays in place where speeds differ.
  void interpolate_across_contour(const Corners& corners, const Place& at, Result& result) const {
    using std::abs;
    Number signed_distance = 0;
    std::array<Number, 2> weights = {};
    std::array<Number, 2> weighted_speeds = {};
    for (const Corner& corner : corners) {
      const std::size_t side = field_.is_inside(corner.index) ? 1 : 0;
      const Number speed = read_.speed(corner.index);
      // A fixed time on an obstacle says nothing of the contour.
      if (!(speed > 0)) return;
      const Number there = read_.time(corner.index);
      const Number weight = read_.weight(corners, corner, at);
      signed_distance = signed_distance + weight * speed * (side == 1 ? -there : there);
      weights[side] = weights[side] + weight;
      weighted_speeds[side] = weighted_speeds[side] + weight * speed;
    }
    result.inside = signed_distance < 0;
    const std::size_t side = result.inside ? 1 : 0;
    result.time = abs(signed_distance) / (weighted_speeds[side] / weights[side]);
    result.source = nullptr;
  }

  /// Interpolates time over distance to the source, which is smooth there as time is not.
  void restore_cone(const Corners& corners, const Place& at, Result& result) const {
    using std::lerp;
    const PointSource& source = *result.source;
    const Place apex = read_.apex(grid_.image_near(source.place, result.place));
    // So near a late source, the time since its start is mostly rounding.
    const double too_near =
        source.time > 0 ? grid_.metric.distance({}, {0x1p-26, 0, 0}, result.speedups) : 0;
    Number mean_slowness = 0;
    Number most_slowness = 0;
    Number local_slowness = 0;
    for (const Corner& corner : corners) {
      const Number elapsed = read_.time(corner.index) - source.time;
      const Number speed = read_.speed(corner.index);
      // Another front came first, or this is a fixed time on an obstacle.
      if (elapsed < 0 || !(speed > 0)) return;
      const Number distance = read_.distance(apex, place_of(corner.node), result.speedups);
      const Number on_the_way = distance > too_near && elapsed > 0 ? elapsed / distance : 1 / speed;
      mean_slowness = mean_slowness + read_.weight(corners, corner, at) * on_the_way;
      most_slowness = std::max(most_slowness, on_the_way);
      local_slowness = std::max(local_slowness, 1 / speed);
    }
    // After a long detour, as in a maze, the front no longer curves as the distance does.
    const Number trust = std::min<Number>(1, 2 * local_slowness / most_slowness);
    result.apex = Readings::values(apex);
    result.cone_slope = trust * mean_slowness;
    if (corners.count > 1 || as_fractional(corners.all[0].node) != result.place) {
      const Number distance = read_.distance(apex, at, result.speedups);
      result.time = lerp(result.time, source.time + distance * mean_slowness, trust);
    }
  }

  const TimeField& field_;
  const Grid& grid_;
  Readings read_;
};

}  // namespace amarch::solver
