// The vector code of the factored and second-order schemes, behind a plain interface.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "float_bits.hpp"
#include "refine/links.hpp"
#include "speeds.hpp"
#include "tiles/tiling.hpp"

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
  /// A node's `Local` above its `Links`.
  const std::uint64_t* words = nullptr;
  std::size_t count = 0;

  /// The results: the new time, and a time that it must exceed.
  alignas(64) std::array<double, capacity> time = {};
  std::array<double, capacity> floor = {};
  /// The faces with a later neighbour in the tile, and above `beyond_shift` those with one outside.
  std::array<std::uint64_t, capacity> waiting_faces = {};
};

template <class Real>
struct RefineInputs {
  const Grid& grid;
  const Speeds<Real>& speeds;
  Scheme scheme;
  const Real* times;
};

/// Implied speeds are multiplied by `scale`, and kept within these bounds.
struct ImpliedRange {
  double scale;
  double slowest;
  double fastest;
};

/// The first two work on `count` nodes of a row, from `first`, which all have the same reach.
template <class Real>
struct RefineKernels {
  void (*link)(const Real* times, const Reach& reach, Index first, Index count, Links* links);
  /// Writes the speeds under which the first-order scheme would give these times.
  void (*imply_speeds)(const RefineInputs<Real>& inputs, const Reach& reach, Index first,
                       Index count, ImpliedRange range, float* implied);
  void (*update)(const RefineInputs<Real>& inputs, const Tile& tile, NodeBatch& batch);
};

}  // namespace amarch::solver
