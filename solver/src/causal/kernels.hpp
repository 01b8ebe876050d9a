// What an ordered pass hands to its vector code, and gets back.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "causal/links.hpp"
#include "geometry/tiling.hpp"
#include "problem/speeds.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// The constants of a pass, by term of the operator. Lengths are in units of the smallest spacing.
struct Scheme {
  bool factored = false;
  bool second_order = false;
  std::array<double, 3> ratio = {1, 1, 1};
  std::array<double, 3> length = {1, 1, 1};
  /// For a factored scheme: the source in node indices, and h / v there.
  std::array<double, 3> source = {};
  double source_step = 0;
  /// Nodes farther than this from the source are not factored.
  double radius = infinity<double>;
};

/// Nodes of one tile whose earlier neighbours are all done. The times are computed in double,
/// whatever they are stored in.
struct NodeBatch {
  static constexpr std::size_t capacity = 64;
  /// `indices` and `words` must name real nodes of the tile up to a multiple of this.
  static constexpr std::size_t padding = 8;

  const Index* indices = nullptr;
  /// A node's `PackedNode` above its `Links`.
  const std::uint64_t* words = nullptr;
  std::size_t count = 0;

  /// The results: the new time, and a time that it must exceed.
  alignas(64) std::array<double, capacity> time = {};
  std::array<double, capacity> floor = {};
  /// The faces with a later neighbour in the tile, and above `beyond_shift` those with one outside.
  std::array<std::uint64_t, capacity> waiting_faces = {};
};

/// Every node stays later than some neighbour, so that rays find no false source.
template <class Real>
Real stored_time(double time, double floor) {
  if (static_cast<Real>(time) > static_cast<Real>(floor)) [[likely]]
    return static_cast<Real>(time);
  return successor(static_cast<Real>(floor));
}

/// A copy of a tile, flipped so that the front enters at index 0 on each axis, and skewed so that
/// the nodes of an anti-diagonal of axes 0 and 2 follow each other.
struct Diagonals {
  /// At the corner. Each node's speed, until its time replaces it; before the tile, the times of
  /// two layers of halo.
  double* values;
  /// Laid out alike, and 0 outside the tile.
  const Links* links;
  Index3 extent;
  Index3 stride;
  /// In the grid.
  Index3 corner;
  /// The face of each axis that the front comes in by.
  std::array<std::size_t, 3> entry;
};

template <class Real>
struct PassInputs {
  const Storage& storage;
  const Speeds<Real>& speeds;
  Scheme scheme;
  const Real* times;
};

/// The vector code that an ordered pass runs. The caller supplies it.
template <class Real>
struct PassKernels {
  /// Finds the links of `count` nodes of a row from `first`, which all have the same reach.
  void (*link)(const Real* times, const Reach& reach, Index first, Index count, Links* links);
  /// The next two compute nodes: a batch of ready ones, and a whole tile that is crossed one way.
  void (*update)(const PassInputs<Real>& inputs, const Tile& tile, NodeBatch& batch);
  void (*sweep)(const PassInputs<Real>& inputs, const Diagonals& tile);
};

}  // namespace amarch::solver
