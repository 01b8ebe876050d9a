// Asynchronous marching with a tile as the work item.
//
// A tile's priority is the earliest time that woke it. A visit takes the tile to its fixed point
// and wakes the neighbours that this could improve. A tile steps aside while a neighbour has
// earlier work, which would only wake it again; the earliest tile never does, so some tile can
// always run.
//
// The output is never filled beforehand: a tile's first visit writes it and checks its speeds, and
// a last pass does both for tiles that nothing reached.
#pragma once

#include <amarch/scheduler.hpp>
#include <amarch/solve.hpp>

#include <memory>
#include <span>
#include <vector>

#include "tiles/visitor.hpp"
#include "work/progress.hpp"

namespace amarch::solver {

/// Lets a march run in parts. Workers call it at the same time, each with its own index.
class Pacer {
 public:
  virtual ~Pacer() = default;
  /// If false, the pacer keeps the work for a later run.
  virtual bool admits(const Work<Index>& work, unsigned worker) = 0;
  virtual void visited(const Tile& tile, double priority, bool first, const FaceTimes& fallen,
                       unsigned worker) = 0;
};

/// The exact operator on the instance's own nodes. The options are resolved.
template <class Real>
class TileMarch {
 public:
  TileMarch(const Instance<Real>& instance, std::span<Real> times, const SolveOptions& options,
            std::span<Tally> tallies, Progress& progress);

  /// The work that the march starts with.
  [[nodiscard]] std::vector<Work<Index>> wake_seeds();

  /// Runs until no work is left but what the pacer, if any, has kept.
  RunReport run(std::vector<Work<Index>> work, Pacer* pacer = nullptr);

  /// Writes the tiles that nothing reached.
  void finish();

  [[nodiscard]] const char* simd() const { return target_.name; }
  [[nodiscard]] const Tiling& tiling() const { return tiling_; }
  [[nodiscard]] TileState& state(Index tile) { return states_[static_cast<std::size_t>(tile)]; }

 private:
  void visit(Index id, double priority, Worker<Index>& worker, Pacer* pacer);
  bool steps_aside(const Tile& tile, double priority);
  void wake_neighbours(const Tile& tile, const FaceTimes& fallen, Worker<Index>& worker);
  void release(const Tile& tile, Worker<Index>& worker);
  [[nodiscard]] std::span<const Seed<Real>> seeds_in(Index tile) const;
  void fill_unreached(Index first, Index end);

  const Instance<Real>& instance_;
  const VectorTarget<Real>& target_;
  const Tiling tiling_;
  std::vector<TileState> states_;
  const TiledField<Real> field_;
  SchedulerOptions options_;
  std::span<Tally> tallies_;
  Progress& progress_;
  /// Sorted by tile, and the tile of each.
  std::vector<Seed<Real>> seeds_;
  std::vector<Index> seed_tiles_;
  std::vector<std::unique_ptr<TileVisitor<Real>>> visitors_;
};

}  // namespace amarch::solver
