// Runs any kernel over the nodes in the order in which the front reached them, or in the reverse.
//
// Forward, a kernel gets a node once all its earlier neighbours are done; backward, once all its
// later ones are. It may read whatever it wrote for those, and for the nodes that they waited for,
// and must write only for the nodes that it is given. Then it needs no atomics, and its results do
// not depend on threads, schedule or tile size.
#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "causal/links.hpp"
#include "causal/region.hpp"
#include "causal/tile_walk.hpp"
#include "geometry/tiling.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

enum class Pass { forward, backward };

template <class Real>
class ArrivalOrder {
 public:
  /// Freezes the order of `times`, whose finite values all lie in the region. The `kept` seeds are
  /// the nodes that have their times from no neighbour. `links` is room for a word at each node.
  /// The options are resolved, and all the arguments must outlive the order.
  ArrivalOrder(const Storage& storage, const Region& region, const Real* times,
               std::span<const Seed<Real>> kept, Links* links, const SolveOptions& options);

  /// Takes over the links of another order that had the same storage and options.
  ArrivalOrder(const Storage& storage, const Region& region, const Real* times, Links* links,
               const SolveOptions& options);

  /// May prefetch a run of nodes.
  using Upcoming = std::function<void(Index first, Index count)>;

  /// Gives the kernel each node that was reached, once, in batches that it can compute in vectors.
  /// Workers call it at the same time. It may change the times, which now serve only as priorities.
  void traverse_fronts(Pass pass, const FrontKernel& kernel, const Upcoming& upcoming = {}) {
    traverse(
        pass, [&](TileWalk& walk, const Notices& notices) { walk.in_fronts(notices, kernel); },
        upcoming);
  }

  /// The same for a `kernel(node, links)` that takes one node at a time and does little but load.
  template <class Kernel>
  void traverse_rows(Pass pass, const Kernel& kernel) {
    traverse(pass,
             [&](TileWalk& walk, const Notices& notices) { walk.along_rows(notices, kernel); }, {});
  }

 private:
  void traverse(Pass pass, const WalkTile& walk_tile, const Upcoming& upcoming);
  void mark_tile_faces(const IndexedNode& first, Index count);
  void detach_seed(Index seed);
  [[nodiscard]] std::vector<Index> count_waits(Pass pass);

  const Storage& storage_;
  const Region& region_;
  const Real* times_;
  Links* links_;
  const SchedulerOptions& options_;
  const Tiling tiling_;
  /// Where a forward traversal starts, for as long as the links' counts are unused.
  std::vector<Index> fresh_starts_;
};

}  // namespace amarch::solver
