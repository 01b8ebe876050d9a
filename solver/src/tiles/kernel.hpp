// The vector code behind a plain interface. Highway's macros go no further than kernel.cpp.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>

#include "instance.hpp"
#include "tally.hpp"
#include "tiles/tile_state.hpp"
#include "tiles/tiling.hpp"

namespace amarch::solver {

/// What the workers of a tiled solve share.
template <class Real>
struct TiledField {
  const Instance<Real>& instance;
  const Tiling& tiling;
  Real* times;
  std::span<TileState> states;
};

/// For each face, the earliest time that fell below the node across from it; +inf if none did.
using FaceTimes = std::array<double, face_count>;

/// One worker's scratch memory and kernels.
template <class Real>
class TileVisitor {
 public:
  virtual ~TileVisitor() = default;

  /// Brings a tile that the caller holds to its fixed point, given its neighbours' present times.
  /// `seeds` are those inside it. Throws `InputError` on meeting a bad speed.
  virtual FaceTimes visit(const Tile& tile, unsigned woken_faces,
                          std::span<const Seed<Real>> seeds) = 0;
};

template <class Real>
struct Kernel {
  std::string target;
  Index lanes;
  /// The tally may be null.
  std::unique_ptr<TileVisitor<Real>> (*make_visitor)(const TiledField<Real>&, Tally*);
};

/// The best for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
const Kernel<Real>& find_kernel(const std::string& target);

}  // namespace amarch::solver
