// Beside an obstacle the times have no gradient across the way, so a ray that follows them bumps
// from wall to wall. It does find the right passage, and within that the quickest way is the one
// that a string would take if it were pulled.
#include "arrivals/taut.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry/line.hpp"

namespace amarch::solver {
namespace {

/// A smaller saving, as a share of the time, is not worth moving points for.
constexpr double least_gain = 1e-6;

double length_of(const TimeField& field, const FractionalNode& from, const FractionalNode& to) {
  return field.grid.metric.distance(from, to, field.grid.metric.constant_speedups());
}

/// Each place has the slowness of its nearest node. It is +inf if one of those is an obstacle.
double time_along(const TimeField& field, const FractionalNode& from, const FractionalNode& to) {
  if (const Node node = nearest_node(from);
      is_same(node, nearest_node(to)) && !field.grid.metric.is_warped())
    return field.slowness(node) * length_of(field, from, to);
  double slowness = 0;
  Line line(from, to);
  while (!line.has_ended()) {
    const Node node = line.node();
    const double own = field.slowness(node);
    if (own == infinity<double> && field.time(node) == infinity<double>) return infinity<double>;
    if (const double part = line.pass_node(field.grid, node); part > 0) slowness += part * own;
  }
  return slowness * line.length(field.grid);
}

class Stretch {
 public:
  Stretch(const TimeField& field, std::span<PathPoint> points)
      : field_(field), points_(points), steps_(points.size() - 1) {
    for (std::size_t step = 0; step < steps_.size(); ++step) measure(step);
  }

  /// Long chords remove a slow drift and short ones fit the corners. Each moves the points that the
  /// next can start from, so those that have changed are tried again.
  void pull() {
    constexpr int most_rounds = 3;
    constexpr std::size_t longest_chord = 32;  // in steps of the ray
    bool moved = true;
    std::size_t chords = 0;
    for (int round = 0; moved && round < most_rounds; ++round) {
      moved = false;
      for (std::size_t span = longest_chord; span >= 2; span /= 2) {
        for (std::size_t first = 0; first + 1 < steps_.size(); first += span / 2) {
          ++tries_;
          const std::size_t last = std::min(first + span, steps_.size());
          const auto is_new = [&](const Step& step) { return step.moved_at + chords > tries_; };
          if (round == 0 || std::any_of(&steps_[first], &steps_[last - 1] + 1, is_new))
            moved |= straighten(first, last);
        }
      }
      if (round == 0) chords = tries_;
    }
  }

  /// Moves the points between two on to their chord, if that saves time.
  bool straighten(std::size_t first, std::size_t last) {
    const FractionalNode from = points_[first].place;
    const FractionalNode to = points_[last].place;
    double length = 0;
    double duration = 0;
    for (std::size_t step = first; step < last; ++step) {
      length += steps_[step].length;
      duration += steps_[step].duration;
    }
    const bool is_straight = !field_.grid.metric.is_warped() && duration < infinity<double> &&
                             length * (1 - least_gain) <= length_of(field_, from, to);
    if (is_straight || !(time_along(field_, from, to) < duration * (1 - least_gain))) return false;

    double done = 0;
    for (std::size_t step = first; step < last; ++step) {
      done += steps_[step].length;
      for (std::size_t axis = 0; step + 1 < last && axis < 3; ++axis)
        points_[step + 1].place[axis] = from[axis] + (to[axis] - from[axis]) * (done / length);
      measure(step);
    }
    return true;
  }

 private:
  /// From a point to the next.
  struct Step {
    double length;
    double duration;
    /// The number of chords that had then been tried.
    std::size_t moved_at;
  };

  void measure(std::size_t step) {
    const FractionalNode& from = points_[step].place;
    const FractionalNode& to = points_[step + 1].place;
    steps_[step] = {length_of(field_, from, to), time_along(field_, from, to), tries_};
  }

  const TimeField& field_;
  std::span<PathPoint> points_;
  std::vector<Step> steps_;
  std::size_t tries_ = 0;
};

}  // namespace

void pull_taut(const TimeField& field, std::span<PathPoint> path) {
  if (path.size() < 3 || std::ranges::none_of(path, &PathPoint::confined)) return;
  // An obstacle also bends a ray a little that only passes it.
  const bool is_in_sight =
      time_along(field, path.front().place, path.back().place) < infinity<double>;
  if (is_in_sight && Stretch(field, path).straighten(0, path.size() - 1)) return;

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
