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
#include "geometry/tiling.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

enum class Pass { forward, backward };

/// How the nodes of a tile are handed to a kernel.
enum class Walk {
  /// The nodes of a batch do not depend on each other, so a kernel can compute them in vectors.
  fronts,
  /// The kernel must take a batch's nodes in turn. They follow the rows as far as they can, which
  /// suits a kernel that does little but load.
  rows
};

struct ReadyNodes {
  static constexpr std::size_t most = 64;
  /// In fronts, both arrays go on with copies of the first node, up to a multiple of this.
  static constexpr std::size_t padding = 16;

  const Index* indices;
  const Links* links;
  std::size_t count;
};

/// Workers call it at the same time.
using CausalKernel = std::function<void(const ReadyNodes&)>;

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

  /// Gives the kernel each node that was reached, once. The kernel may change the times, which now
  /// serve only as priorities. `upcoming(first, count)`, if set, may prefetch a run of nodes.
  void traverse(Pass pass, Walk walk, const CausalKernel& kernel,
                const std::function<void(Index first, Index count)>& upcoming = {});

 private:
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
