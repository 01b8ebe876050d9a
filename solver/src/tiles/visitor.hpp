#pragma once

#include <array>
#include <cstddef>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "tiles/kernel.hpp"
#include "tiles/tile_front.hpp"
#include "tiles/tile_state.hpp"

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

/// One worker's scratch memory, and its way through a tile.
template <class Real>
class TileVisitor {
 public:
  /// The tally may be null.
  TileVisitor(const TiledField<Real>& field, const VectorTarget<Real>& target, Tally* tally);

  /// Brings a tile that the caller holds to its fixed point, given its neighbours' present times.
  /// `seeds` are those inside it. Throws `InputError` on meeting a bad speed.
  FaceTimes visit(const Tile& tile, unsigned woken_faces, double woken_at,
                  std::span<const Seed<Real>> seeds);

 private:
  /// What depends on a tile's extent alone. A tiling has at most eight.
  struct Plan {
    Index3 extent;
    SweepOrder order;
    /// Byte offsets of the tile's cache lines, in each of the caller's arrays.
    std::vector<Index> speed_lines;
    std::vector<Index> time_lines;
  };

  /// How often an approach has worked lately. One that keeps failing is still tried now and then,
  /// in case the medium has changed.
  class Odds {
   public:
    bool worth_trying() { return chance_ > 0.25 || ++refusals_ % 16 == 0; }
    void record(bool worked) { chance_ += ((worked ? 1 : 0) - chance_) / 8; }

   private:
    double chance_ = 1;
    unsigned refusals_ = 0;
  };

  const Plan& plan_for(const Rows& rows);
  void load(Load what, const Rows& rows);
  void close_padding();
  void plant(const Tile& tile, std::span<const Seed<Real>> seeds);
  unsigned load_halos(const Tile& tile, const Rows& rows);
  [[nodiscard]] AxisSet earliest_corner(unsigned woken_faces) const;
  bool settle(const Plan& plan, const Rows& rows);
  template <class Sweep>
  SweepOutcome counted(const Rows& rows, bool first, const Sweep& sweep);

  const TiledField<Real>& field_;
  const bool volume_;
  const SkewedLayout layout_;
  PlainTile<Real> copy_;
  TileFront<Real> front_;
  /// How often a tile has been finished node by node, without another sweep. The first is for the
  /// queue that a visit starts with, and the second for one that a sweep has left.
  std::array<Odds, 2> ripple_odds_;
  Tally* tally_;
  std::unique_ptr<TileKernels<Real>> kernels_;
  std::deque<Plan> plans_;
};

}  // namespace amarch::solver
