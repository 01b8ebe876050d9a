#pragma once

#include <amarch/scheduler_options.hpp>

#include <functional>
#include <span>

#include "causal/tile_walk.hpp"

namespace amarch::solver {

/// What the workers of a traversal share.
struct Traversal {
  const Storage& storage;
  const Tiling& tiling;
  Links* links;
  /// Of the links to the neighbours that wait for a node.
  unsigned onward_shift;
  const WalkTile& walk_tile;
  /// Of the work that follows from a node which is done.
  std::function<double(Index node)> priority;
};

/// Walks over `starts`, which wait for nothing, and over all the nodes that this sets free.
void follow_links(const Traversal& traversal, std::span<const Index> starts,
                  SchedulerOptions options);

}  // namespace amarch::solver
