// A ray descends the interpolated times from its receiver, by midpoint steps along the gradient.
//
// Where such a step would not lower the time, would touch an obstacle, or has stopped gaining, the
// ray moves to an earlier node instead. Every node but a seed leads to an earlier one, so that is
// always possible; and since time only falls, no node is its goal twice and the ray must end.
// Last, the stretches beside obstacles are pulled taut.
#include <amarch/arrivals.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "arrivals/boundary_end.hpp"
#include "arrivals/descent.hpp"
#include "arrivals/receivers.hpp"
#include "arrivals/taut.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

/// In cells. Steps from a node then never end half-way, where the nearest node is in doubt.
constexpr double step_length = 0.4;
/// Steps allowed without meeting a cell that has an earlier corner.
constexpr int most_idle_steps = 12;

class RayTracer {
 public:
  explicit RayTracer(const TimeField& field) : field_(field), grid_(field.grid), descent_(field) {}

  Ray trace(const Position& receiver, const Reception& reception, const std::stop_token& stop) {
    const Anchor& anchor = reception.anchor;
    here_ = reception.sample;
    if (here_.time == infinity<double>) return {};
    source_ = here_.source;
    time_at_last_search_ = here_.time;
    path_ = {{here_.place, here_.time, anchor.is_snapped()}};
    if (!anchor.is_snapped() || reach_ground(anchor.node)) descend(stop);
    pull_taut(field_, path_);
    if (reception.time < reception.sample.time) rescale_times_to(reception.time);

    Ray ray;
    ray.reserve(path_.size());
    for (const PathPoint& point : path_)
      ray.push_back({grid_.metric.position(point.place), point.time});
    if (const Position turns = grid_.metric.turns_in(receiver, path_.front().place);
        turns != Position())
      for (RayPoint& point : ray)
        std::ranges::transform(point.at, turns, point.at.begin(), std::plus());
    ray.front().at = receiver;
    return ray;
  }

 private:
  void descend(const std::stop_token& stop) {
    double earliest_met = infinity<double>;
    for (int idle = 0; here_.time > 0 && !reach_source() && !reach_boundary(); ++idle) {
      if (stop.stop_requested()) throw Stopped();
      if (const double corner = field_.time(here_.earliest_corner); corner < earliest_met) {
        earliest_met = corner;
        idle = 0;
      }
      if (idle >= most_idle_steps || !follow_gradient()) {
        if (!move_to_earlier_node()) break;
        idle = 0;
      }
      review_source();
    }
  }

  /// The direct wave may clip obstacles, so a ray keeps to the open nodes and takes only its time.
  void rescale_times_to(double arrival) {
    const double start = std::min(path_.back().time, arrival);
    const double share = (arrival - start) / (path_.front().time - start);
    for (PathPoint& point : path_) point.time = start + share * (point.time - start);
    path_.front().time = arrival;
  }

  [[nodiscard]] Sample sample(const FractionalNode& place) const {
    return field_.sample(place, source_);
  }

  /// Where two fronts meet, the ray may take the other's side. Searching again whenever it has come
  /// half of the way costs no more than the first search.
  void review_source() {
    const Node nearest = nearest_node(here_.place);
    const double start = source_ != nullptr ? source_->time : 0;
    if (here_.time - start > (time_at_last_search_ - start) / 2 &&
        field_.origins.own_start(nearest) == nullptr)
      return;
    time_at_last_search_ = here_.time;
    const PointSource* const found = field_.origins.source_of(nearest);
    if (std::exchange(source_, found) == found) return;
    here_ = sample(here_.place);
    here_.time = time_at_last_search_;
  }

  void move_to(const Sample& next) {
    here_ = next;
    if (const Node nearest = nearest_node(next.place);
        path_.size() == 1 || !is_same(nearest, last_node_)) {
      last_node_ = nearest;
      is_beside_obstacle_ = field_.is_beside_obstacle(nearest);
    }
    path_.push_back({next.place, next.time, is_beside_obstacle_});
  }

  /// From a snapped receiver to the node of its patch that the front came by. False if the ray has
  /// ended.
  bool reach_ground(const Node& anchor) {
    if (reach_source_from(anchor)) return false;
    double quickest = infinity<double>;
    const auto has_time = [this](Index index) { return field_.time(index) < infinity<double>; };
    for_each_in_patch(grid_, anchor, has_time, [&](const Node& node) {
      const double arrival =
          field_.time(node) + field_.slowness(anchor) * grid_.distance_to(node, here_.place);
      if (field_.time(node) >= here_.time || arrival >= quickest) return;
      quickest = arrival;
      here_.earliest_corner = node;
    });
    return move_to_earlier_node();
  }

  /// Between here and a place on its other side.
  [[nodiscard]] FractionalNode contour_before(FractionalNode beyond) const {
    FractionalNode before = here_.place;
    for (int halving = 0; halving < 40; ++halving) {
      FractionalNode middle = {};
      for (std::size_t axis = 0; axis < grid_.axes; ++axis)
        middle[axis] = std::midpoint(before[axis], beyond[axis]);
      (sample(middle).inside == here_.inside ? before : beyond) = middle;
    }
    return before;
  }

  bool try_step(const Direction& direction) {
    Sample next = sample(grid_.moved(here_.place, direction, step_length));
    if (!field_.is_clear(here_.place, next.place)) return false;
    if (next.inside != here_.inside) {
      next.place = contour_before(next.place);
      next.time = 0;
    }
    if (!(next.time < here_.time)) return false;
    heading_ = direction;
    move_to(next);
    return true;
  }

  /// With the direction at the middle of a step that starts out this way.
  bool try_midpoint_step(const Direction& guess) {
    const FractionalNode middle = grid_.moved(here_.place, guess, step_length / 2);
    if (!field_.is_clear(here_.place, middle)) return false;
    const std::optional<Direction> direction = descent_.at(middle, here_);
    return direction && try_step(*direction);
  }

  bool follow_gradient() {
    // In the open, the last step's direction finds the middle just as well.
    if (heading_ && !is_beside_obstacle_ && try_midpoint_step(*heading_)) return true;
    const std::optional<Direction> first = descent_.at(here_.place, here_);
    if (!first) return false;
    if (try_midpoint_step(*first) || try_step(*first)) return true;
    // Along a wall, or the floor of a narrow valley.
    for (std::size_t dropped = 0; dropped < grid_.axes; ++dropped) {
      Direction along = *first;
      along[dropped] = 0;
      if (along != *first && try_step(along)) return true;
    }
    return false;
  }

  /// The neighbour with the steepest fall, if any is earlier.
  [[nodiscard]] std::optional<Node> earlier_neighbour(const Node& node) const {
    std::optional<Node> best;
    double steepest = 0;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const auto [face, time] = grid_.upwind(field_.times, node, axis);
      const double fall =
          std::abs(grid_.metric.slope(field_.time(node) - time, face)) * grid_.squeeze(node, face);
      if (!(time < field_.time(node)) || (best && fall <= steepest)) continue;
      best = grid_.neighbour(node, face);
      steepest = fall;
    }
    return best;
  }

  /// The source that gave a node without earlier neighbours its time.
  [[nodiscard]] const PointSource* source_of(const Node& node) const {
    const std::span<const GivenTime> starts = field_.origins.starts_at(node);
    const PointSource* const source = starts.empty() ? nullptr : starts.front().source;
    return source != nullptr && source->time <= here_.time ? source : nullptr;
  }

  /// Adding a start time to a factored solution can round neighbours to one time. Extends the way
  /// across such nodes, to the nearest that leads on.
  bool cross_level_ground(std::vector<Node>& way) const {
    const Node start = way.back();
    std::map<Index, Node> came_from = {{grid_.index(start), start}};
    std::vector<Node> queue = {start};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      Node node = queue[next];
      if (earlier_neighbour(node) || !field_.origins.starts_at(node).empty()) {
        const auto known = std::ssize(way);
        for (; node != start; node = came_from[grid_.index(node)]) way.push_back(node);
        std::reverse(way.begin() + known, way.end());
        return next > 0;
      }
      grid_.for_each_neighbour(node, [&](const Node& beside, std::size_t /*axis*/) {
        if (field_.time(beside) == field_.time(start) &&
            came_from.emplace(grid_.index(beside), node).second)
          queue.push_back(beside);
      });
    }
    return false;
  }

  /// The nodes on the way are no earlier than here, so their points get evenly falling times.
  void move_along(std::vector<Node> way, const Sample& end) {
    std::erase_if(way, [&](const Node& node) {
      return as_fractional(node) == here_.place || as_fractional(node) == end.place;
    });
    // Within rounding of the source, one point serves for both.
    if (way.empty() && end.time == here_.time && path_.size() > 1) path_.pop_back();
    const auto steps = static_cast<double>(way.size() + 1);
    double done = 0;
    for (const Node& node : way)
      path_.push_back({as_fractional(node), std::lerp(here_.time, end.time, ++done / steps), true});
    move_to(end);
    path_.back().confined = true;
    heading_.reset();
  }

  /// False at the start of the front. It may take several steps, since the time between nodes can
  /// be earlier than at any of them.
  bool move_to_earlier_node() {
    std::vector<Node> way = {here_.earliest_corner};
    while (!(field_.time(way.back()) < here_.time)) {
      if (field_.origins.is_fixed(way.back())) return false;
      const bool at_start = field_.origins.own_start(way.back()) != nullptr;
      if (const auto earlier = at_start ? std::nullopt : earlier_neighbour(way.back())) {
        way.push_back(*earlier);
      } else if (at_start || count_of(field_.problem.level_set) != 0 || !cross_level_ground(way)) {
        if (const PointSource* source = source_of(way.back()))
          move_along(way,
                     {grid_.image_near(source->place, as_fractional(way.back())), source->time});
        return false;
      }
    }
    move_along(way, sample(as_fractional(way.back())));
    return true;
  }

  [[nodiscard]] FractionalNode place_of(const PointSource& source) const {
    return grid_.image_near(source.place, here_.place);
  }

  /// False if the source is no earlier than here.
  bool end_at(const PointSource& source) {
    if (place_of(source) == here_.place) return !(here_.time < source.time);
    if (!(source.time < here_.time)) return false;
    move_to({place_of(source), source.time});
    return true;
  }

  /// Ends the ray along the leg that gave a node its time, if one did.
  bool reach_source_from(const Node& node) {
    const GivenTime* const start = field_.origins.own_start(node);
    return start != nullptr && start->source != nullptr && end_at(*start->source);
  }

  /// Ends the ray at its source, if that is in sight.
  bool reach_source() {
    if (source_ == nullptr) return false;
    if (source_->anchor.is_snapped()) return reach_source_from(nearest_node(here_.place));
    return cells_between(place_of(*source_), here_.place) <= 1 &&
           field_.is_clear(here_.place, place_of(*source_)) && end_at(*source_);
  }

  /// Ends the ray on the boundary, if it has come to it.
  bool reach_boundary() {
    if (!has_fixed_times(field_.problem)) return false;
    const std::optional<Sample> end = end_on_boundary(field_, here_, heading_, source_);
    if (end && end->place != here_.place) move_to(*end);
    return end.has_value();
  }

  const TimeField& field_;
  const Grid& grid_;
  Descent descent_;
  Sample here_;
  /// Of the last step, if it followed the gradient.
  std::optional<Direction> heading_;
  /// The one that the ray is bound for, if any.
  const PointSource* source_ = nullptr;
  double time_at_last_search_ = 0;
  Node last_node_ = {};
  bool is_beside_obstacle_ = false;
  std::vector<PathPoint> path_;
};

}  // namespace
}  // namespace amarch::solver

std::vector<amarch::Ray> amarch::trace_rays(const Problem& problem, Values times,
                                            std::span<const Position> receivers,
                                            const SchedulerOptions& options) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(problem, times);
  solver::Origins::Memory memory;
  const std::vector<solver::Reception> receptions =
      solver::receive(field, solver::Ranks::alone(), receivers, memory);
  std::vector<Ray> rays(receivers.size());
  runtime::run_pieces(runtime::requested_threads(options.threads), options.stop, rays.size(),
                      [&](std::size_t ray, unsigned /*worker*/) {
                        rays[ray] = solver::RayTracer(field).trace(receivers[ray], receptions[ray],
                                                                   options.stop);
                      });
  return rays;
}
