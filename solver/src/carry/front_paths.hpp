// The paths of a finished front, for kernels that carry something along them.
#pragma once

#include <amarch/solve.hpp>

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "arrivals/origins.hpp"
#include "causal/arrival_order.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

/// A node that has its time from no neighbour. With no source, it is on the boundary or the
/// contour.
struct PathRoot {
  Index index;
  const PointSource* source = nullptr;
  bool beside_contour = false;
};

/// The neighbours that the front came to a node from: the earlier one on each axis that has one.
struct Inflow {
  std::array<Index, 3> from;
  /// The time's slope on that axis over the spacing, in any unit. A value that is constant along
  /// the front's paths is the mean of those neighbours' with these weights.
  std::array<double, 3> weight;
  std::size_t count = 0;
};

template <class Real>
class FrontPaths {
 public:
  /// The problem and the times must outlive it. Throws `InputError`.
  FrontPaths(const Problem& problem, std::span<const Real> times, const SolveOptions& options);

  /// Calls `fill(first, end)` on ranges that cover the grid, in parallel.
  template <class Fill>
  void for_each_part(const Fill& fill) const {
    for_each_range(storage_.size(), options_.scheduling, fill);
  }

  /// Calls `carry(node, inflow)` for every node that was reached but is no start, after the calls
  /// for its inflow. Workers call it at the same time.
  template <class Carry>
  void follow(const Carry& carry) {
    order_.traverse_nodes(Pass::forward,
                          [&](Index node, FaceSet earlier) { carry(node, inflow(node, earlier)); });
  }

  const Grid grid;
  const Origins origins;
  const std::vector<PathRoot> starts;

 private:
  [[nodiscard]] Inflow inflow(Index node, FaceSet earlier) const {
    Inflow found = {};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto [face, time] = upwind_on(axis, [&](std::size_t side) {
        return contains(earlier, side) ? times_[storage_.across(node, side)] : infinity<Real>;
      });
      if (time == infinity<Real>) continue;
      found.from[found.count] = storage_.across(node, face);
      // On level ground, a node has only this one.
      const double rise = double{times_[node]} - time;
      const double ratio = storage_.ratio[axis] * (storage_.is_warped ? squeeze(node, face) : 1);
      found.weight[found.count++] = rise > 0 ? rise * ratio * ratio : 1;
    }
    return found;
  }

  [[nodiscard]] double squeeze(Index node, std::size_t face) const {
    const auto axis = static_cast<std::size_t>(storage_.callers_axis[axis_of_face(face)]);
    return grid.squeeze(storage_.node(node), face_of(axis, is_high(face)));
  }

  /// In the segment that holds a node: those that are no start, and yet have no earlier neighbour.
  [[nodiscard]] NodeSet false_starts_around(const Index3& at) const {
    const Links& links = order_.links_at(at);
    NodeSet found = links.reached & ~links.kept;
    for (const NodeSet linked : links.earlier) found &= ~linked;
    return found;
  }
  [[nodiscard]] bool is_false_start(Index node) const {
    const Index3 at = storage_.site(node).at;
    return (false_starts_around(at) & Segments::bit_of(at)) != 0;
  }
  [[nodiscard]] std::vector<Index> false_starts() const;
  void cross_level_ground();

  const Real* times_;
  const Storage storage_;
  const SolveOptions options_;
  ArrivalOrder<Real> order_;
};

}  // namespace amarch::solver
