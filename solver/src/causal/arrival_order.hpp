// Runs any kernel over the nodes in the order in which the front reached them, or in the reverse.
//
// Forward, a kernel gets a node once all its earlier neighbours are done; backward, once all its
// later ones are. It may read whatever it wrote for those, and for the nodes that they waited for,
// and must write only for the nodes that it is given. Then it needs no atomics, and its results do
// not depend on threads, schedule or tile size.
#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <span>
#include <vector>

#include "causal/links.hpp"
#include "causal/tile_walk.hpp"
#include "geometry/tiling.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

enum class Pass { forward, backward };

template <class Real>
class ArrivalOrder {
 public:
  /// Freezes the order of `times`. The `kept` seeds are
  /// the nodes that have their times from no neighbour. `links` is room for a word at each node.
  /// The options are resolved, and all the arguments must outlive the order.
  ArrivalOrder(const Storage& storage, const Real* times, std::span<const Seed<Real>> kept,
               Links* links, const SolveOptions& options);

  /// Before any traversal: makes a node that has no earlier neighbour wait for the one across a
  /// face, which has the same time and must not wait for it.
  void add_link(Index node, std::size_t face) {
    links_[node] += one_waiting + (1U << (earlier_shift + face));
    links_[storage_.across(node, face)] |= 1U << (later_shift + opposite(face));
  }

  /// Calls `kernel(node, links)` once for each node that was reached. Workers call it at the same
  /// time.
  template <class Kernel>
  void traverse_rows(Pass pass, const Kernel& kernel) {
    traverse(pass,
             [&](TileWalk& walk, const Notices& notices) { walk.along_rows(notices, kernel); });
  }

 private:
  void traverse(Pass pass, const WalkTile& walk_tile);
  void mark_tile_faces(const IndexedNode& first, Index count);
  void detach_seed(Index seed);
  [[nodiscard]] std::vector<Index> count_waits(Pass pass);

  const Storage& storage_;
  const Real* times_;
  Links* links_;
  const SchedulerOptions& options_;
  const Tiling tiling_;
  /// Where a forward traversal starts, for as long as the links' counts are unused.
  std::vector<Index> fresh_starts_;
};

}  // namespace amarch::solver
