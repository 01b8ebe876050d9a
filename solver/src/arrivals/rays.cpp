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
#include <map>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "arrivals/receivers.hpp"
#include "arrivals/taut.hpp"
#include "support/float_mode.hpp"

namespace amarch::solver {
namespace {

/// In cells. Steps from a node then never end half-way, where the nearest node is in doubt.
constexpr double step_length = 0.4;
/// Just short of half-way, for the same reason.
constexpr double probe_length = 0.5 - 0x1p-20;
/// Steps allowed without meeting a cell that has an earlier corner.
constexpr int patience = 12;

class RayTracer {
 public:
  explicit RayTracer(const TimeField& field) : field_(field), grid_(field.grid) {}

  Ray trace(const Position& receiver, const Reception& reception, const std::stop_token& stop) {
    const Anchor& anchor = reception.anchor;
    here_ = reception.sample;
    if (here_.time == infinity<double>) return {};
    source_ = here_.source;
    time_at_last_search_ = here_.time;
    path_ = {{here_.place, here_.time, anchor.is_snapped()}};
    if (!anchor.is_snapped() || reach_ground(anchor.node)) descend(stop);
    pull_taut(field_, path_);
    if (reception.time < reception.sample.time) hasten(reception.time);

    Ray ray;
    ray.reserve(path_.size());
    for (const PathPoint& point : path_) ray.push_back({grid_.position(point.place), point.time});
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
      if (idle >= patience || !follow_gradient()) {
        if (!move_to_earlier_node()) break;
        idle = 0;
      }
      review_source();
    }
  }

  /// The direct wave may clip obstacles, so a ray keeps to the open nodes and takes only its time.
  void hasten(double arrival) {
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
    path_.push_back({next.place, next.time, field_.is_beside_obstacle(nearest_node(next.place))});
  }

  /// From a snapped receiver to the node of its patch that the front came by. False if the ray has
  /// ended.
  bool reach_ground(const Node& anchor) {
    if (reach_source_from(anchor)) return false;
    double quickest = infinity<double>;
    const auto has_time = [this](Index index) { return field_.time(index) < infinity<double>; };
    for_each_in_patch(grid_, anchor, has_time, [&](const Node& node) {
      const double arrival =
          field_.time(node) +
          field_.slowness(anchor) * grid_.distance(here_.place, as_fractional(node));
      if (field_.time(node) >= here_.time || arrival >= quickest) return;
      quickest = arrival;
      here_.earliest_corner = node;
    });
    return move_to_earlier_node();
  }

  [[nodiscard]] FractionalNode moved(FractionalNode place, const FractionalNode& direction,
                                     double cells) const {
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      place[axis] = std::clamp(place[axis] + cells * direction[axis], 0.0,
                               static_cast<double>(grid_.shape[axis] - 1));
    return place;
  }

  /// Whether every node that the straight way might pass has a time.
  [[nodiscard]] bool is_clear(const FractionalNode& from, const FractionalNode& to) const {
    const std::array ends = {nearest_node(from), nearest_node(to)};
    for (unsigned mix = 0; mix < 1U << grid_.axes; ++mix)
      if (field_.time({ends[mix & 1U][0], ends[(mix >> 1U) & 1U][1], ends[mix >> 2U][2]}) ==
          infinity<double>)
        return false;
    return true;
  }

  /// Whether neither neighbour on the axis has a time.
  [[nodiscard]] bool is_walled_in(const Node& node, std::size_t axis) const {
    return std::ranges::none_of(std::array{-1, 1}, [&](int step) {
      Node next = node;
      next[axis] += step;
      return grid_.has(next) && field_.time(next) < infinity<double>;
    });
  }

  /// The time's change per cell. Differences are taken of what is left without the source's cone.
  [[nodiscard]] double slope(const Sample& centre, std::size_t axis) const {
    if (is_walled_in(nearest_node(centre.place), axis)) return 0;
    const double distance = grid_.distance(centre.apex, centre.place);
    FractionalNode unit = {};
    unit[axis] = 1;
    std::array<double, 2> reach = {};
    std::array<double, 2> rise = {};
    std::array<double, 2> smooth_rise = {};
    for (std::size_t side = 0; side < 2; ++side) {
      const Sample probe =
          sample(moved(centre.place, unit, side == 0 ? -probe_length : probe_length));
      if (probe.time == infinity<double>) continue;
      reach[side] = std::abs(probe.place[axis] - centre.place[axis]);
      rise[side] = (probe.inside == centre.inside ? probe.time : -probe.time) - centre.time;
      smooth_rise[side] =
          rise[side] - centre.cone_slope * (grid_.distance(centre.apex, probe.place) - distance);
    }
    // Two fronts meet here, and the ray must take one of them rather than the ridge between.
    if (rise[0] < 0 && rise[1] < 0)
      return rise[0] <= rise[1] ? -rise[0] / reach[0] : rise[1] / reach[1];
    if (reach[0] + reach[1] == 0) return 0;
    const double smooth = (smooth_rise[1] - smooth_rise[0]) / (reach[0] + reach[1]);
    if (distance == 0) return smooth;
    const double spacing = grid_.spacing[axis];
    return smooth + centre.cone_slope * spacing *
                        ((centre.place[axis] - centre.apex[axis]) * spacing / distance);
  }

  /// In cells, and 1 along the axis that it crosses fastest; nothing where the time is level.
  [[nodiscard]] std::optional<FractionalNode> descent(const Sample& from) const {
    FractionalNode direction = {};
    double largest = 0;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const double ratio = grid_.spacing[0] / grid_.spacing[axis];
      direction[axis] = -slope(from, axis) * ratio * ratio;
      largest = std::max(largest, std::abs(direction[axis]));
    }
    for (double& part : direction) {
      part /= largest;
      if (!std::isfinite(part)) return std::nullopt;
    }
    return direction;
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

  bool try_step(const FractionalNode& direction) {
    Sample next = sample(moved(here_.place, direction, step_length));
    if (!is_clear(here_.place, next.place)) return false;
    if (next.inside != here_.inside) {
      next.place = contour_before(next.place);
      next.time = 0;
    }
    if (!(next.time < here_.time)) return false;
    heading_ = direction;
    move_to(next);
    return true;
  }

  bool follow_gradient() {
    const std::optional<FractionalNode> first = descent(here_);
    if (!first) return false;
    const Sample middle = sample(moved(here_.place, *first, step_length / 2));
    const bool usable = middle.time < infinity<double> && middle.inside == here_.inside;
    const std::optional<FractionalNode> second = usable ? descent(middle) : std::nullopt;
    if ((second && try_step(*second)) || try_step(*first)) return true;
    // Along a wall, or the floor of a narrow valley.
    for (std::size_t dropped = 0; dropped < grid_.axes; ++dropped) {
      FractionalNode along = *first;
      along[dropped] = 0;
      if (along != *first && try_step(along)) return true;
    }
    return false;
  }

  /// The neighbour with the steepest fall, if any is earlier.
  [[nodiscard]] std::optional<Node> earlier_neighbour(const Node& node) const {
    std::optional<Node> best;
    double steepest = 0;
    grid_.for_each_neighbour(node, [&](const Node& next, std::size_t axis) {
      if (!(field_.time(next) < field_.time(node))) return;
      const double fall = (field_.time(node) - field_.time(next)) / grid_.spacing[axis];
      if (best && fall <= steepest) return;
      best = next;
      steepest = fall;
    });
    return best;
  }

  /// The source that gave a node without earlier neighbours its time.
  [[nodiscard]] const PointSource* source_of(const Node& node) const {
    const std::span<const Start> starts = field_.origins.starts_at(node);
    const PointSource* const source = starts.empty() ? nullptr : starts.front().source;
    return source != nullptr && source->time <= here_.time ? source : nullptr;
  }

  /// Adding a start time to a factored solution can round neighbours to one time. Extends the way
  /// across such nodes, to the nearest that leads on.
  bool cross_level_ground(std::vector<Node>& way) const {
    const Node start = way.back();
    std::map<Node, Node> came_from = {{start, start}};
    std::vector<Node> queue = {start};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      Node node = queue[next];
      if (earlier_neighbour(node) || !field_.origins.starts_at(node).empty()) {
        const auto known = std::ssize(way);
        for (; node != start; node = came_from[node]) way.push_back(node);
        std::reverse(way.begin() + known, way.end());
        return next > 0;
      }
      grid_.for_each_neighbour(node, [&](const Node& beside, std::size_t /*axis*/) {
        if (field_.time(beside) == field_.time(start) && came_from.emplace(beside, node).second)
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
          move_along(way, {source->place, source->time});
        return false;
      }
    }
    move_along(way, sample(as_fractional(way.back())));
    return true;
  }

  static bool is_beside(const PointSource& source, const FractionalNode& place) {
    return std::ranges::equal(source.place, place,
                              [](double a, double b) { return std::abs(a - b) <= 1; });
  }

  /// False if the source is no earlier than here.
  bool end_at(const PointSource& source) {
    if (source.place == here_.place) return !(here_.time < source.time);
    if (!(source.time < here_.time)) return false;
    move_to({source.place, source.time});
    return true;
  }

  /// Ends the ray along the leg that gave a node its time, if one did.
  bool reach_source_from(const Node& node) {
    const Start* const start = field_.origins.own_start(node);
    return start != nullptr && start->source != nullptr && end_at(*start->source);
  }

  /// Ends the ray at its source, if that is in sight.
  bool reach_source() {
    if (source_ == nullptr) return false;
    if (source_->anchor.is_snapped()) return reach_source_from(nearest_node(here_.place));
    return is_beside(*source_, here_.place) && is_clear(here_.place, source_->place) &&
           end_at(*source_);
  }

  /// How many of the place's corners have fixed times, and how many do not.
  [[nodiscard]] std::pair<std::size_t, std::size_t> fixed_and_free(
      const FractionalNode& place) const {
    const Corners corners = field_.corners(place);
    const auto fixed = static_cast<std::size_t>(std::ranges::count_if(
        corners, [&](const Corner& corner) { return field_.origins.is_fixed(corner.node); }));
    return {fixed, corners.count - fixed};
  }

  /// Where a straight line next meets a grid line or plane.
  [[nodiscard]] FractionalNode next_crossing(const FractionalNode& from,
                                             const FractionalNode& direction) const {
    double nearest = infinity<double>;
    FractionalNode crossing = from;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
      const double line =
          direction[axis] < 0 ? std::ceil(from[axis]) - 1 : std::floor(from[axis]) + 1;
      const double cells = (line - from[axis]) / direction[axis];
      if (direction[axis] == 0 || cells >= nearest || line < 0 ||
          line >= static_cast<double>(grid_.shape[axis]))
        continue;
      nearest = cells;
      crossing = moved(from, direction, cells);
      crossing[axis] = line;
    }
    return crossing;
  }

  /// Where the ray, going straight on past fixed nodes, comes to lie between fixed nodes alone.
  [[nodiscard]] std::optional<Sample> boundary_ahead(const FractionalNode& direction) const {
    constexpr int most_crossings = 16;
    Sample ahead = here_;
    for (int crossing = 0; crossing < most_crossings; ++crossing) {
      const Sample next = sample(next_crossing(ahead.place, direction));
      const auto [fixed, free] = fixed_and_free(next.place);
      if (!(next.time < ahead.time) || fixed == 0 || !is_clear(ahead.place, next.place)) break;
      if (free == 0) return next;
      ahead = next;
    }
    return std::nullopt;
  }

  /// Ends the ray on the boundary, if it has come to it. The times have a crease there, so the ray
  /// keeps its direction for the last cell.
  bool reach_boundary() {
    if (field_.problem.boundary.empty()) return false;
    const auto [fixed, free] = fixed_and_free(here_.place);
    if (fixed == 0 || free == 0) return fixed > 0;
    const std::optional<FractionalNode> direction = heading_ ? heading_ : descent(here_);
    if (const auto end = direction ? boundary_ahead(*direction) : std::nullopt) {
      move_to(*end);
      return true;
    }
    // A slanted line of fixed nodes, or a single one, has no whole face to end on.
    const Node nearest = nearest_node(here_.place);
    if (!field_.origins.is_fixed(nearest) || !(field_.time(nearest) < here_.time)) return false;
    move_to(sample(as_fractional(nearest)));
    return true;
  }

  const TimeField& field_;
  const Grid& grid_;
  Sample here_;
  /// Of the last step, if it followed the gradient.
  std::optional<FractionalNode> heading_;
  /// The one that the ray is bound for, if any.
  const PointSource* source_ = nullptr;
  double time_at_last_search_ = 0;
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
  const std::vector<solver::Reception> receptions = solver::receive(field, receivers, memory);
  std::vector<Ray> rays(receivers.size());
  runtime::run_pieces(runtime::requested_threads(options.threads), options.stop, rays.size(),
                      [&](std::size_t ray, unsigned /*worker*/) {
                        rays[ray] = solver::RayTracer(field).trace(receivers[ray], receptions[ray],
                                                                   options.stop);
                      });
  return rays;
}
