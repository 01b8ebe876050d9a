// Where the front that reached a node had started.
#pragma once

#include <amarch/problem.hpp>

#include <algorithm>
#include <array>
#include <span>
#include <unordered_map>
#include <vector>

#include "geometry/grid.hpp"
#include "problem/point_sources.hpp"
#include "problem/zeros.hpp"

namespace amarch::solver {

/// A time that the problem gives a node: a source's leg, or a fixed time if `source` is null.
struct GivenTime {
  Index index;
  double time;
  const PointSource* source;
};

/// Any number of threads may use it. Its arguments must outlive it.
class Origins {
 public:
  /// Throws `InputError`.
  Origins(const Grid& grid, Ranks ranks, const Problem& problem, Values times);

  /// As `point_sources` gives them.
  [[nodiscard]] std::span<const PointSource> sources() const { return sources_; }
  /// Most nodes of the source mask are left out.
  [[nodiscard]] std::span<const GivenTime> starts() const { return starts_; }

  /// At an owned node, earliest first. Another front may have overtaken any of them.
  [[nodiscard]] std::span<const GivenTime> starts_at(const Node& node) const {
    const Index index = grid_.index(node);
    const auto listed = std::ranges::equal_range(starts_, index, {}, &GivenTime::index);
    if (listed.empty() && masked_.contains(index)) return {&in_mask, 1};
    return {listed.begin(), listed.end()};
  }

  [[nodiscard]] bool is_fixed(const Node& node) const {
    return std::ranges::any_of(starts_at(node),
                               [](const GivenTime& start) { return !start.source; });
  }

  /// The start that an owned node has its time from; null if the front came to it from elsewhere.
  [[nodiscard]] const GivenTime* own_start(const Node& node) const;

  /// The source whose front reached a node of a whole grid. Null if there is none, as when the
  /// front came from a boundary or a contour.
  [[nodiscard]] const PointSource* source_of(const Node& node) const;

  /// The result of each walk so far, by the nodes where it took aim.
  using Memory = std::unordered_map<Index, double>;

  /// The same for many nodes. With one memory, all calls together cost no more than some steps for
  /// each node of the grid.
  [[nodiscard]] std::vector<const PointSource*> sources_of(Ranks ranks, std::span<const Node> nodes,
                                                           Memory& memory) const;

 private:
  struct Walk;
  static constexpr GivenTime in_mask = {-1, 0, nullptr};

  void advance(Walk& walk, Memory* memory) const;
  bool take_aim(Walk& walk, const Node& at) const;
  bool step(Walk& walk, Node& at) const;
  [[nodiscard]] const PointSource* source_at_end(const Walk& walk) const;
  [[nodiscard]] double time(const Node& node) const { return value_at(times_, grid_.index(node)); }

  const Grid& grid_;
  const Values times_;
  const Zeros masked_;
  std::vector<PointSource> sources_;
  /// With no source, or one and no other start, there is nothing to find out.
  bool is_foregone_;
  std::vector<GivenTime> starts_;
  double latest_start_ = 0;
};

}  // namespace amarch::solver
