#include "derivatives/start_terms.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "derivatives/moving_places.hpp"
#include "derivatives/tape.hpp"
#include "problem/contour.hpp"

namespace amarch::solver {
namespace {

struct TracedLevels {
  using Number = Traced;
  [[nodiscard]] double value(Index node) const { return value_at(levels, node); }
  [[nodiscard]] Traced read(Index node) const { return nodes.read(node, value(node), tape); }

  const Values& levels;
  Tape& tape;
  TracedNodes& nodes;
};

class StartCollector {
 public:
  explicit StartCollector(const FinishedMarch& march)
      : march_(march),
        grid_(march.instance.grid),
        speeds_(march.problem.speed),
        is_taken_(march.kept.size()) {}

  /// Where two starts give a node the same time, the first that is added has it.
  void add_boundary() {
    const auto add = [this](Index node) {
      if (take(node, march_.times[node])) terms.by_boundary.push_back({node, node, 1});
    };
    for (const NodeTime& fixed : march_.problem.boundary) add(grid_.index(fixed.node));
    const std::span<const bool> mask = march_.problem.source_mask;
    for (std::size_t node = 0; node < mask.size(); ++node)
      if (mask[node]) add(static_cast<Index>(node));
  }

  /// It has all the fixed seeds that are left.
  void add_contour() {
    for (std::size_t next = 0; next < march_.kept.size(); ++next) {
      if (is_taken_[next] || !is_fixed(march_.kept[next].index)) continue;
      is_taken_[next] = true;
      const Index node = march_.kept[next].index;
      value_at(march_.problem.level_set, node) == 0 ? add_zero_level(node)
                                                    : add_beside_contour(node);
    }
  }

  void add_source(const PointSource& source) {
    const bool is_factored = march_.instance.cone != nullptr;
    const Corners corners = corners_of(grid_, speeds_, source);
    const MovingSource moving = {source, slowness_at(corners, speeds_), slowness_slopes(source)};
    for_each_leg(grid_, speeds_, source, [&](const Node& end, double duration) {
      const Index node = grid_.index(end);
      if (!take(node, is_factored ? duration : source.time + duration)) return;
      if (is_factored && duration == 0) return add_step(moving, node);
      const double half = grid_.distance_to(end, source.place) / 2;
      terms.by_slowness.push_back({node, node, half});
      for (const Corner& corner : corners)
        terms.by_slowness.push_back({node, corner.index, half * corner.weight});
      for (std::size_t axis = 0; axis < grid_.axes; ++axis) add_move(moving, end, axis);
      if (is_factored) return;
      terms.by_start_time.push_back({node, static_cast<Index>(source.number), 1});
      if (!source.anchor.is_snapped()) add_legs_to_come(moving, end);
    });
  }

  StartTerms terms;

 private:
  struct MovingSource {
    const PointSource& source;
    double slowness;
    /// By the coordinates.
    ByAxis slowness_slopes;

    [[nodiscard]] Index column(std::size_t axis) const {
      return static_cast<Index>(3 * source.number + axis);
    }
  };

  [[nodiscard]] std::optional<std::size_t> place_among_kept(Index node) const {
    const auto seed = std::ranges::lower_bound(march_.kept, node, {}, &Seed<double>::index);
    if (seed == march_.kept.end() || seed->index != node) return std::nullopt;
    return static_cast<std::size_t>(seed - march_.kept.begin());
  }

  [[nodiscard]] bool is_fixed(Index node) const { return march_.instance.seed_at(node)->fixed; }

  /// Whether the node has that time from a start, and no other start has claimed it.
  bool take(Index node, double time) {
    const std::optional<std::size_t> place = place_among_kept(node);
    if (!place || march_.times[node] != time || is_taken_[*place]) return false;
    is_taken_[*place] = true;
    return true;
  }

  [[nodiscard]] ByAxis slowness_slopes(const PointSource& source) const {
    if (source.anchor.is_snapped()) return {};
    return slopes_across_kinks(grid_, source.place, [this](const FractionalNode& place) {
      const Corners corners = open_corners(grid_, speeds_, place);
      ByAxis sum = {};
      for (const Corner& corner : corners) {
        const ByAxis slopes = weight_per_cell(corners, corner, place);
        for (std::size_t axis = 0; axis < 3; ++axis)
          sum[axis] += slopes[axis] / value_at(speeds_, corner.index);
      }
      return sum;
    });
  }

  void add_step(const MovingSource& moving, Index node) {
    const double unit = march_.instance.storage.unit;
    terms.by_slowness.push_back({node, node, unit});
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      terms.by_source.push_back({node, moving.column(axis), unit * moving.slowness_slopes[axis]});
  }

  /// Of the leg to a node.
  void add_move(const MovingSource& moving, const Node& end, std::size_t axis) {
    const FractionalNode& place = moving.source.place;
    const Index node = grid_.index(end);
    const double longer =
        distance_per_cell(grid_, as_fractional(end), place, grid_.speedups(end))[axis] *
        grid_.metric.cells_per_unit(place)[axis];
    const double slower =
        leg_time(moving.slowness_slopes[axis], 0.0, grid_.distance_to(end, place));
    terms.by_source.push_back(
        {node, moving.column(axis),
         slower + leg_time(moving.slowness, 1 / value_at(speeds_, node), longer)});
  }

  /// A source that leaves a grid line gets legs to the nodes on that side. Without these, a source
  /// on a node would seem to change nothing by moving.
  void add_legs_to_come(const MovingSource& moving, const Node& end) {
    grid_.for_each_neighbour(end, [&](const Node& beside, std::size_t axis) {
      const Index node = grid_.index(beside);
      if (is_on_grid_line(grid_, moving.source.place, axis) &&
          march_.times[node] < infinity<double> &&
          march_.times[node] > march_.times[grid_.index(end)] && !place_among_kept(node))
        add_move(moving, beside, axis);
    });
  }

  void add_beside_contour(Index node) {
    tape_.clear();
    levels_.inputs.clear();
    const Contour contour(grid_, speeds_, TracedLevels{march_.problem.level_set, tape_, levels_},
                          march_.instance.order);
    const auto slants =
        contour.slants_at(grid_.stored.node(node)).value_or(std::array<Traced, 3>());
    // The time falls as the root of this.
    Traced nearness = 0;
    for (std::size_t axis = 0; axis < grid_.axes; ++axis)
      nearness = nearness + slants[axis] * slants[axis] * grid_.metric.nearness(1, axis);
    const double time = march_.times[node];
    terms.by_slowness.push_back({node, node, time * value_at(speeds_, node)});
    if (time == 0) return;
    tape_.differentiate(nearness.number);
    for (const auto& [column, level] : levels_.inputs)
      if (const double slope = tape_.slope_by(level.number); slope != 0)
        terms.by_level_set.push_back({node, column, -time / 2 * (slope / nearness.value)});
  }

  /// The time at a zero has a kink, but those on either side of it change smoothly with its level.
  /// To each side, the zero seems to have a time in proportion to its level.
  void add_zero_level(Index zero) {
    const Storage& storage = march_.instance.storage;
    const std::size_t terms_count = storage.is_volume() ? 3 : 2;
    for (std::size_t side = 0; side < 2 * terms_count; ++side) {
      const std::size_t k = side / 2;
      const std::size_t face = face_of(terms_count == 3 ? k : 2 * k, side % 2 == 1);
      const auto sign = static_cast<double>(outward(face));
      const IndexedNode first = storage.across(storage.site(zero), face);
      const Index second = storage.across(first, face).index;
      const double per_level =
          march_.times[first.index] / value_at(march_.problem.level_set, first.index);
      if (!std::isfinite(per_level)) continue;
      if (const double near = sign * march_.weights.near[k][first.index]; near > 0)
        terms.by_level_set.push_back({first.index, zero, near * per_level});
      if (march_.instance.order == 1 || second == first.index) continue;
      if (const double far = sign * march_.weights.far[k][second]; far > 0)
        terms.by_level_set.push_back({second, zero, -far * per_level});
    }
  }

  const FinishedMarch& march_;
  const Grid& grid_;
  const Values& speeds_;
  /// For each kept seed.
  std::vector<bool> is_taken_;
  Tape tape_;
  TracedNodes levels_;
};

}  // namespace

StartTerms start_terms(const FinishedMarch& march) {
  StartCollector collector(march);
  collector.add_boundary();
  if (count_of(march.problem.level_set) != 0) collector.add_contour();
  for (const PointSource& source : march.sources) collector.add_source(source);
  return std::move(collector.terms);
}

}  // namespace amarch::solver
