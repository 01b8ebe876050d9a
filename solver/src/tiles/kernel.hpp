// The vector code behind a plain interface. Highway's macros go no further than its sources.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "geometry/tiling.hpp"
#include "problem/instance.hpp"
#include "tiles/diagonal_layout.hpp"
#include "tiles/lane_layout.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

/// The most tiles in a group: float32 in 512 bits.
inline constexpr std::size_t most_lanes = 16;

/// A grid up to this size stays in the caches, and prefetching would only cost time.
inline constexpr Index cached_nodes = Index{1} << 18;

/// One sweep over one tile.
template <class Real>
struct Visit {
  Tile tile;
  /// The sweep starts at the high end of these axes.
  AxisSet flipped;
  /// Whether the tile has times, and the faces whose halo has.
  bool stored;
  FaceSet stored_halos;
  std::span<const Seed<Real>> seeds;

  /// The results, which are +inf if there is no such time. For each face, the earliest change that
  /// may matter to a node across it.
  std::array<Real, face_count> news;
  /// For each axis, the earliest that may matter to a node which the sweep had already passed.
  std::array<Real, 3> overtaking;
};

/// One worker's scratch memory, and its way through a group of tiles.
template <class Real>
class TileKernel {
 public:
  virtual ~TileKernel() = default;

  /// Loads, sweeps and stores tiles that the caller holds, no more than there are lanes. Prefetches
  /// the tiles that start at the `upcoming` nodes. Throws `InputError` on meeting a bad speed.
  virtual void visit(std::span<Visit<Real>> group, std::span<const Index> upcoming) = 0;
};

template <class Real>
struct KernelSetup {
  const Instance<Real>& instance;
  /// Null for a diagonal kernel.
  const LaneLayout* layout;
  Real* times;
  /// Null unless work is counted.
  Tally* tally;
  /// The vector target's number.
  std::size_t target;
};

struct VectorTarget {
  std::size_t number;
  const char* name;
  Index lanes;
};

/// The best for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
VectorTarget find_target(const std::string& name);

/// Its visits only lower times.
template <class Real>
std::unique_ptr<TileKernel<Real>> make_plain_kernel(const KernelSetup<Real>& setup);

/// The same for groups of one tile. The layout outlives it.
template <class Real>
std::unique_ptr<TileKernel<Real>> make_diagonal_kernel(const KernelSetup<Real>& setup,
                                                       const DiagonalLayout& layout);

/// Its visits replace times, and store the seeds that keep theirs negated. The halo is two deep.
template <class Real>
std::unique_ptr<TileKernel<Real>> make_accurate_kernel(const KernelSetup<Real>& setup);

}  // namespace amarch::solver
