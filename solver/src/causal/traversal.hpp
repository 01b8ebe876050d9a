#pragma once

#include <amarch/solve.hpp>

#include <functional>
#include <span>

#include "causal/links.hpp"

namespace amarch::solver {

/// Some nodes of one segment, which wait for none but each other.
///
/// Such a node follows only its neighbours in the row. So a kernel can take those that have no link
/// to the high side from the lowest up, and then the others from the highest down.
struct ReadyNodes {
  /// The segment's first node.
  IndexedNode first;
  NodeSet nodes;
  const Links& links;
};

/// Workers call it at the same time.
using SegmentKernel = std::function<void(const ReadyNodes&)>;

struct Traversal {
  const Storage& storage;
  std::span<const Links> links;
  Pass pass;
  const SegmentKernel& kernel;
  /// Of the work that follows from a node which is done.
  std::function<double(Index node)> priority;
};

/// Gives the kernel every node that was reached, once those that it waits for are done. The options
/// are resolved.
void follow_links(const Traversal& traversal, const SolveOptions& options);

}  // namespace amarch::solver
