// Runs any kernel over the nodes in the order in which the front reached them, or in the reverse.
//
// Forward, a kernel gets a node once all its earlier neighbours are done; backward, once all its
// later ones are. It may read whatever it wrote for those, and for the nodes that they waited for,
// and must write only for the nodes that it is given. Then it needs no atomics, and its results do
// not depend on threads, schedule or tile size.
#pragma once

#include <amarch/solve.hpp>

#include <bit>
#include <cstddef>
#include <span>

#include "causal/links.hpp"
#include "causal/traversal.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

template <class Real>
class ArrivalOrder {
 public:
  /// What it holds, if the rows are not very short.
  static constexpr std::size_t bytes_per_node = 2;

  /// Freezes the order of `times`. The `kept` seeds are the nodes that have their times from no
  /// neighbour. The options are resolved, and all but the seeds must outlive the order.
  ArrivalOrder(const Storage& storage, const Real* times, std::span<const Seed<Real>> kept,
               const SolveOptions& options);

  /// Makes a node that has no earlier neighbour wait for the one across a face, which has the same
  /// time and must not wait for it.
  void add_link(Index node, std::size_t face);

  /// Of the segment that holds the node.
  [[nodiscard]] const Links& links_at(const Index3& at) const {
    return links_.data()[segments_.of(at)];
  }

  /// Gives the kernel each node that was reached, once.
  void traverse(Pass pass, const SegmentKernel& kernel) const;

  /// The same for a `kernel(node, faces)`, which gets the faces that the node waited on. It leaves
  /// out the kept seeds.
  template <class Kernel>
  void traverse_nodes(Pass pass, const Kernel& kernel) const {
    traverse(pass, [&](const ReadyNodes& ready) {
      const FaceLinks& waits = ready.links.before(pass);
      const auto take = [&](int bit) {
        FaceSet faces = 0;
#pragma GCC unroll 6
        for (std::size_t face = 0; face < face_count; ++face)
          faces |= static_cast<FaceSet>((waits[face] >> bit) & 1U) << face;
        kernel(ready.first.index + bit, faces);
        return NodeSet{1} << bit;
      };
      const NodeSet nodes = ready.nodes & ~ready.links.kept;
      for (NodeSet up = nodes & ~waits[face_of(2, true)]; up != 0;)
        up ^= take(std::countr_zero(up));
      for (NodeSet down = nodes & waits[face_of(2, true)]; down != 0;)
        down ^= take(63 - std::countl_zero(down));
    });
  }

 private:
  void detach_seed(Index seed);
  Links& links_of(const Index3& at) {
    return links_.data()[segments_.of(at)];
  }

  const Storage& storage_;
  const Real* times_;
  const SolveOptions& options_;
  const Segments segments_;
  Buffer<Links> links_;
};

}  // namespace amarch::solver
