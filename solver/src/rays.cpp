// A ray descends the interpolated times from its receiver, by midpoint steps along the gradient.
//
// Where such a step would not lower the time, would touch an obstacle, or has stopped gaining, the
// ray moves to an earlier node instead. Every node but a seed leads to an earlier one, so that is
// always possible; and since time only falls, no node is its goal twice and the ray must end.
#include <amarch/arrivals.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include "float_mode.hpp"
#include "time_field.hpp"

namespace amarch::solver {
namespace {

/// In cells. Steps from a node then never end half-way, where the nearest node is in doubt.
constexpr double step_length = 0.4;
/// Steps allowed without meeting a cell that has an earlier corner.
constexpr int patience = 12;

class RayTracer {
 public:
  explicit RayTracer(const TimeField& field) : field_(field), lattice_(field.lattice) {}

  Ray trace(const Position& receiver, const std::stop_token& stop) {
    here_ = field_.sample(lattice_.locate(receiver, InputError::Cause::receiver));
    if (here_.time == infinity<double>) return {};
    ray_ = {{receiver, here_.time}};
    double earliest_met = infinity<double>;
    for (int idle = 0; here_.time > 0 && !reach_source(); ++idle) {
      if (stop.stop_requested()) throw Stopped();
      if (const double corner = field_.time(here_.earliest_corner); corner < earliest_met) {
        earliest_met = corner;
        idle = 0;
      }
      if (idle < patience && follow_gradient()) continue;
      if (!move_to_earlier_node()) break;
      idle = 0;
    }
    return std::move(ray_);
  }

 private:
  void move_to(const Sample& next) {
    here_ = next;
    ray_.push_back({lattice_.position(next.place), next.time});
  }

  [[nodiscard]] Place moved(Place place, const Place& direction, double cells) const {
    for (std::size_t axis = 0; axis < lattice_.axes; ++axis)
      place[axis] = std::clamp(place[axis] + cells * direction[axis], 0.0,
                               static_cast<double>(lattice_.shape[axis] - 1));
    return place;
  }

  /// Whether every node that the straight way might pass has a time.
  [[nodiscard]] bool is_clear(const Place& to) const {
    const std::array ends = {nearest_node(here_.place), nearest_node(to)};
    for (unsigned mix = 0; mix < 1U << lattice_.axes; ++mix)
      if (field_.time({ends[mix & 1U][0], ends[(mix >> 1U) & 1U][1], ends[mix >> 2U][2]}) ==
          infinity<double>)
        return false;
    return true;
  }

  /// The time's change per cell. Differences are taken of what is left without the source's cone.
  [[nodiscard]] double slope(const Sample& centre, std::size_t axis) const {
    const double distance = lattice_.distance(centre.apex, centre.place);
    Place unit = {};
    unit[axis] = 1;
    std::array<double, 2> reach = {};
    std::array<double, 2> rise = {};
    std::array<double, 2> smooth_rise = {};
    for (std::size_t side = 0; side < 2; ++side) {
      const Sample probe = field_.sample(moved(centre.place, unit, side == 0 ? -0.5 : 0.5));
      if (probe.time == infinity<double>) continue;
      reach[side] = std::abs(probe.place[axis] - centre.place[axis]);
      rise[side] = (probe.inside == centre.inside ? probe.time : -probe.time) - centre.time;
      smooth_rise[side] =
          rise[side] - centre.cone_slope * (lattice_.distance(centre.apex, probe.place) - distance);
    }
    // Two fronts meet here, and the ray must take one of them rather than the ridge between.
    if (rise[0] < 0 && rise[1] < 0)
      return rise[0] <= rise[1] ? -rise[0] / reach[0] : rise[1] / reach[1];
    if (reach[0] + reach[1] == 0) return 0;
    const double smooth = (smooth_rise[1] - smooth_rise[0]) / (reach[0] + reach[1]);
    if (distance == 0) return smooth;
    const double spacing = lattice_.spacing[axis];
    return smooth + centre.cone_slope * spacing *
                        ((centre.place[axis] - centre.apex[axis]) * spacing / distance);
  }

  /// In cells, and 1 along the axis that it crosses fastest; nothing where the time is level.
  [[nodiscard]] std::optional<Place> descent(const Sample& from) const {
    Place direction = {};
    double largest = 0;
    for (std::size_t axis = 0; axis < lattice_.axes; ++axis) {
      const double ratio = lattice_.spacing[0] / lattice_.spacing[axis];
      direction[axis] = -slope(from, axis) * ratio * ratio;
      largest = std::max(largest, std::abs(direction[axis]));
    }
    for (double& part : direction) {
      part /= largest;
      if (!std::isfinite(part)) return std::nullopt;
    }
    return direction;
  }

  bool try_step(const Place& direction) {
    Sample next = field_.sample(moved(here_.place, direction, step_length));
    if (!is_clear(next.place)) return false;
    if (next.inside != here_.inside) {
      // It ends on the contour.
      for (std::size_t axis = 0; axis < lattice_.axes; ++axis)
        next.place[axis] =
            std::lerp(here_.place[axis], next.place[axis], here_.time / (here_.time + next.time));
      next.time = 0;
    }
    if (!(next.time < here_.time)) return false;
    move_to(next);
    return true;
  }

  bool follow_gradient() {
    const std::optional<Place> first = descent(here_);
    if (!first) return false;
    const Sample middle = field_.sample(moved(here_.place, *first, step_length / 2));
    const bool usable = middle.time < infinity<double> && middle.inside == here_.inside;
    const std::optional<Place> second = usable ? descent(middle) : std::nullopt;
    if ((second && try_step(*second)) || try_step(*first)) return true;
    // Along a wall, or the floor of a narrow valley.
    for (std::size_t dropped = 0; dropped < lattice_.axes; ++dropped) {
      Place along = *first;
      along[dropped] = 0;
      if (along != *first && try_step(along)) return true;
    }
    return false;
  }

  void for_each_neighbour(const Node& node, const auto& visit) const {
    for (std::size_t side = 0; side < 2 * lattice_.axes; ++side) {
      const std::size_t axis = side / 2;
      Node next = node;
      next[axis] += side % 2 == 0 ? -1 : 1;
      if (next[axis] >= 0 && next[axis] < lattice_.shape[axis]) visit(next, axis);
    }
  }

  /// The neighbour with the steepest fall, if any is earlier.
  [[nodiscard]] std::optional<Node> earlier_neighbour(const Node& node) const {
    std::optional<Node> best;
    double steepest = 0;
    for_each_neighbour(node, [&](const Node& next, std::size_t axis) {
      if (!(field_.time(next) < field_.time(node))) return;
      const double fall = (field_.time(node) - field_.time(next)) / lattice_.spacing[axis];
      if (best && fall <= steepest) return;
      best = next;
      steepest = fall;
    });
    return best;
  }

  /// The source that gave a node without earlier neighbours its time.
  [[nodiscard]] const PointSource* source_of(const Node& node) const {
    const auto is_open = [this](Index index) { return field_.time(index) < infinity<double>; };
    for (const PointSource& source : field_.sources) {
      if (!is_beside(source, place_of(node)) || source.time > here_.time) continue;
      for (const Corner& corner : lattice_.corners(source.place, is_open))
        if (corner.node == node) return &source;
    }
    return nullptr;
  }

  /// Adding a start time to a factored solution can round neighbours to one time. Extends the way
  /// across such nodes, to the nearest that leads on.
  bool cross_level_ground(std::vector<Node>& way) const {
    const Node start = way.back();
    std::map<Node, Node> came_from = {{start, start}};
    std::vector<Node> queue = {start};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      Node node = queue[next];
      if (earlier_neighbour(node) || source_of(node) != nullptr) {
        const auto known = std::ssize(way);
        for (; node != start; node = came_from[node]) way.push_back(node);
        std::reverse(way.begin() + known, way.end());
        return next > 0;
      }
      for_each_neighbour(node, [&](const Node& beside, std::size_t /*axis*/) {
        if (field_.time(beside) == field_.time(start) && came_from.emplace(beside, node).second)
          queue.push_back(beside);
      });
    }
    return false;
  }

  /// The nodes on the way are no earlier than here, so their points get evenly falling times.
  void move_along(std::vector<Node> way, const Sample& end) {
    std::erase_if(way, [&](const Node& node) {
      return place_of(node) == here_.place || place_of(node) == end.place;
    });
    // Within rounding of the source, one point serves for both.
    if (way.empty() && end.time == here_.time && ray_.size() > 1) ray_.pop_back();
    const auto steps = static_cast<double>(way.size() + 1);
    double done = 0;
    for (const Node& node : way)
      ray_.push_back(
          {lattice_.position(place_of(node)), std::lerp(here_.time, end.time, ++done / steps)});
    move_to(end);
  }

  /// False at the start of the front. It may take several steps, since the time between nodes can
  /// be earlier than at any of them.
  bool move_to_earlier_node() {
    std::vector<Node> way = {here_.earliest_corner};
    while (!(field_.time(way.back()) < here_.time)) {
      if (const auto earlier = earlier_neighbour(way.back())) {
        way.push_back(*earlier);
      } else if (!field_.has_only_point_sources() || !cross_level_ground(way)) {
        if (const PointSource* source = source_of(way.back()))
          move_along(way, {source->place, source->time});
        return false;
      }
    }
    move_along(way, field_.sample(place_of(way.back())));
    return true;
  }

  static bool is_beside(const PointSource& source, const Place& place) {
    return std::ranges::equal(source.place, place,
                              [](double a, double b) { return std::abs(a - b) <= 1; });
  }

  /// Ends the ray at a source in sight, if no other front overtook that source.
  bool reach_source() {
    return std::ranges::any_of(field_.sources, [&](const PointSource& source) {
      if (!is_beside(source, here_.place)) return false;
      if (source.place == here_.place) return !(here_.time < source.time);
      if (!(source.time < here_.time) || !is_clear(source.place) ||
          field_.sample(source.place).time < source.time)
        return false;
      move_to({source.place, source.time});
      return true;
    });
  }

  const TimeField& field_;
  const Lattice& lattice_;
  Sample here_;
  Ray ray_;
};

}  // namespace
}  // namespace amarch::solver

std::vector<amarch::Ray> amarch::trace_rays(const Problem& problem, Values times,
                                            std::span<const Position> receivers,
                                            const SchedulerOptions& options) {
  const solver::DefaultFloatMode float_mode;
  const solver::TimeField field(problem, times);
  // First and in order, so that the same receiver is named whatever the threads do.
  for (const Position& receiver : receivers)
    static_cast<void>(field.lattice.locate(receiver, InputError::Cause::receiver));
  std::vector<Ray> rays(receivers.size());
  runtime::run_pieces(runtime::requested_threads(options.threads), options.stop, rays.size(),
                      [&](std::size_t ray, unsigned /*worker*/) {
                        rays[ray] = solver::RayTracer(field).trace(receivers[ray], options.stop);
                      });
  return rays;
}
