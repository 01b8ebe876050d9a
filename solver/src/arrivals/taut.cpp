// Beside an obstacle the times have no gradient across the way, so a ray that follows them bumps
// from wall to wall. It does find the right passage, and within that the quickest way is the one
// that a string would take if it were pulled.
#include "arrivals/taut.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "geometry/line.hpp"

namespace amarch::solver {
namespace {

/// Each place has the slowness of its nearest node. It is +inf if one of those has no time.
double time_along(const TimeField& field, const FractionalNode& from, const FractionalNode& to) {
  double slowness = 0;
  Line line(from, to);
  while (!line.has_ended()) {
    const Node node = line.node();
    if (field.time(node) == infinity<double> && std::isinf(field.slowness(node)))
      return infinity<double>;
    if (const double part = line.pass_node(field.grid, node); part > 0)
      slowness += part * field.slowness(node);
  }
  return slowness * line.length(field.grid);
}

class Stretch {
 public:
  Stretch(const TimeField& field, std::span<PathPoint> points) : field_(field), points_(points) {
    for (std::size_t next = 1; next < points.size(); ++next)
      durations_.push_back(time_along(field, points[next - 1].place, points[next].place));
  }

  /// Long chords remove a slow drift and short ones fit the corners. Each moves the points that the
  /// next can start from, so they are tried again.
  void pull() {
    constexpr int most_rounds = 3;
    constexpr std::size_t longest_chord = 32;  // in steps of the ray
    bool moved = true;
    for (int round = 0; moved && round < most_rounds; ++round) {
      moved = false;
      for (std::size_t span = longest_chord; span >= 2; span /= 2)
        for (std::size_t first = 0; first + 1 < durations_.size(); first += span / 2)
          moved |= straighten(first, std::min(first + span, durations_.size()));
    }
  }

  /// Moves the points between two on to their chord, if that saves time.
  bool straighten(std::size_t first, std::size_t last) {
    const FractionalNode from = points_[first].place;
    const FractionalNode to = points_[last].place;
    const double before = std::accumulate(&durations_[first], &durations_[last - 1] + 1, 0.0);
    if (!(time_along(field_, from, to) < before * (1 - 1e-9))) return false;

    std::vector<double> lengths(last + 1 - first);
    for (std::size_t point = first; point < last; ++point)
      lengths[point + 1 - first] =
          lengths[point - first] +
          Line(points_[point].place, points_[point + 1].place).length(field_.grid);
    for (std::size_t point = first + 1; point <= last; ++point) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        points_[point].place[axis] =
            std::lerp(from[axis], to[axis], lengths[point - first] / lengths[last - first]);
      durations_[point - 1] = time_along(field_, points_[point - 1].place, points_[point].place);
    }
    return true;
  }

 private:
  const TimeField& field_;
  std::span<PathPoint> points_;
  /// From each point to the next.
  std::vector<double> durations_;
};

}  // namespace

void pull_taut(const TimeField& field, std::span<PathPoint> path) {
  if (path.size() < 3 || std::ranges::none_of(path, &PathPoint::confined)) return;
  // An obstacle also bends a ray a little that only passes it.
  if (Stretch(field, path).straighten(0, path.size() - 1)) return;

  // A stretch takes in a few free points at each end, so that it joins the rest without a kink.
  constexpr std::size_t margin = 3;
  for (std::size_t next = 0; next < path.size(); ++next) {
    if (!path[next].confined) continue;
    const std::size_t first = next - std::min(next, margin);
    std::size_t last = next;
    for (; next < path.size() && next <= last + 2 * margin; ++next)
      if (path[next].confined) last = next;
    next = std::min(last + margin, path.size() - 1);
    Stretch(field, path.subspan(first, next + 1 - first)).pull();
  }
}

}  // namespace amarch::solver
