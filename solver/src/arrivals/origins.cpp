// A walk goes from node to earlier node until it meets a start. The nearest source in a straight
// line will not do: it may be behind a wall, or slow ground, or have started late.
//
// Always taking the steepest neighbour would pull a walk towards the axes and diagonals, and so
// into the territory of another source. Instead it takes aim down the gradient, keeps to that
// straight line for some steps, and takes aim again. What follows depends only on the node where it
// does so, which lets walks share their results.
#include "arrivals/origins.hpp"

#include <cmath>
#include <limits>
#include <tuple>

#include "geometry/ranks.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// As `relay` needs it.
struct Origins::Walk {
  static constexpr double steps_between_aims = 16;
  static constexpr double under_way = -2;
  static constexpr double no_source = -1;

  FractionalNode at;
  /// In cells, and the steps since taken along each axis.
  Direction aim = {};
  Direction taken = {};
  double steps_left = 0;
  /// The source's number, or one of the two above.
  double result = under_way;

  [[nodiscard]] bool has_ended() const { return result != under_way; }
};

Origins::Origins(const Grid& grid, Ranks ranks, const Problem& problem, Values times)
    : grid_(grid),
      times_(times),
      masked_(problem, false, 1),
      sources_(point_sources(grid, ranks, problem)) {
  // A subdomain may know only of its own boundary nodes.
  std::array<double, 1> only_sources = {has_point_sources_only(problem) ? 1.0 : 0.0};
  ranks.agree_on_least(only_sources);
  is_foregone_ = sources_.empty() || (sources_.size() == 1 && only_sources[0] == 1);

  for (const auto& [node, fixed_time] : problem.boundary) {
    grid.expect_node(node, InputError::Cause::boundary);
    if (grid.owned.contains(node)) starts_.push_back({grid.index(node), fixed_time, nullptr});
  }
  for (PointSource& source : sources_) {
    for_each_leg(grid, problem.speed, source, [&](const Node& node, double duration) {
      starts_.push_back({grid.index(node), source.time + duration, &source});
      if (masked_.contains(grid.index(node))) starts_.push_back({grid.index(node), 0, nullptr});
    });
    // Rounded as the times are, so that no node seems earlier than its source.
    if (std::holds_alternative<std::span<const float>>(times))
      source.time = static_cast<float>(source.time);
  }
  for (const GivenTime& start : starts_) latest_start_ = std::max(latest_start_, start.time);
  const auto order = [](const GivenTime& start) {
    return std::tuple(start.index, start.time, start.source);
  };
  if (!std::ranges::is_sorted(starts_, {}, order)) std::ranges::sort(starts_, {}, order);
}

const GivenTime* Origins::own_start(const Node& node) const {
  // Most nodes of a walk are spared the search.
  if (time(node) > 2 * latest_start_) return nullptr;
  const std::span<const GivenTime> starts = starts_at(node);
  if (starts.empty()) return nullptr;
  // A factored solve rounds the leg's time, and then its sum with the start time.
  const double rounding = 2 * (std::holds_alternative<std::span<const float>>(times_)
                                   ? std::numeric_limits<float>::epsilon()
                                   : std::numeric_limits<double>::epsilon());
  return std::abs(time(node) - starts[0].time) <= rounding * starts[0].time ? starts.data()
                                                                            : nullptr;
}

/// False if no neighbour is earlier.
bool Origins::take_aim(Walk& walk, const Node& at) const {
  walk.taken = {};
  walk.steps_left = Walk::steps_between_aims;
  ByAxis fall = {};
  FractionalNode upwind = as_fractional(at);
  for (std::size_t axis = 0; axis < grid_.axes; ++axis) {
    const auto [face, earlier] = grid_.upwind(times_, at, axis);
    if (earlier < time(at)) upwind[axis] += static_cast<double>(outward(face)) / 2;
    if (earlier < time(at)) fall[axis] = static_cast<double>(outward(face)) * (time(at) - earlier);
  }
  walk.aim = grid_.metric.direction_of(fall, upwind, grid_.speedups(at));
  return walk.aim != Direction();
}

/// To the next node along the line of aim; false if that is no earlier.
bool Origins::step(Walk& walk, Node& at) const {
  std::size_t next_axis = 0;
  for (std::size_t axis = 1; axis < grid_.axes; ++axis)
    if (std::abs(walk.aim[axis]) * (walk.taken[next_axis] + 0.5) >
        std::abs(walk.aim[next_axis]) * (walk.taken[axis] + 0.5))
      next_axis = axis;
  const std::optional<Node> next =
      grid_.neighbour(at, face_of(next_axis, walk.aim[next_axis] >= 0));
  if (!next || !(time(*next) < time(at))) return false;
  at = *next;
  ++walk.taken[next_axis];
  --walk.steps_left;
  return true;
}

/// Until the walk ends or leaves the owned nodes.
void Origins::advance(Walk& walk, Memory* memory) const {
  std::vector<Index> aimed_from;
  Node at = nearest_node(walk.at);
  while (!walk.has_ended() && grid_.owned.contains(at)) {
    if (const GivenTime* start = own_start(at)) {
      walk.result = start->source != nullptr ? static_cast<double>(start->source - sources_.data())
                                             : Walk::no_source;
    } else if (walk.steps_left == 0 || !step(walk, at)) {
      if (memory != nullptr) {
        if (const auto known = memory->find(grid_.index(at)); known != memory->end()) {
          walk.result = known->second;
          break;
        }
        aimed_from.push_back(grid_.index(at));
      }
      if (!(time(at) < infinity<double>) || !take_aim(walk, at) || !step(walk, at))
        walk.result = Walk::no_source;
    }
  }
  walk.at = as_fractional(at);
  if (!walk.has_ended()) return;
  for (const Index index : aimed_from) memory->emplace(index, walk.result);
}

const PointSource* Origins::source_at_end(const Walk& walk) const {
  return walk.result >= 0 ? &sources_[static_cast<std::size_t>(walk.result)] : nullptr;
}

const PointSource* Origins::source_of(const Node& node) const {
  if (is_foregone_) return sources_.empty() ? nullptr : sources_.data();
  Walk walk = {as_fractional(node)};
  advance(walk, nullptr);
  return source_at_end(walk);
}

std::vector<const PointSource*> Origins::sources_of(Ranks ranks, std::span<const Node> nodes,
                                                    Memory& memory) const {
  std::vector<const PointSource*> found(nodes.size(), is_foregone_ ? source_of({}) : nullptr);
  if (is_foregone_) return found;
  std::vector<Walk> walks;
  walks.reserve(nodes.size());
  for (const Node& node : nodes) walks.push_back({as_fractional(node)});
  relay<Walk>(grid_, ranks, walks, [&](Walk& walk) { advance(walk, &memory); });
  std::ranges::transform(walks, found.begin(),
                         [this](const Walk& walk) { return source_at_end(walk); });
  return found;
}

}  // namespace amarch::solver
