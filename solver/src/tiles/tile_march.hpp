// Asynchronous marching with a tile as the work item.
//
// A tile's priority is the earliest time that woke it. A worker takes as many tiles as a vector has
// lanes, and sweeps each once, in the direction of its own front. It then wakes the neighbours that
// this could change, and any of the tiles that needs a sweep in another direction. So no lane
// waits for another to settle. Where there are too few tiles for that, a worker takes one at a
// time, and the lanes lie along its diagonals.
//
// The output is never filled beforehand: a tile's first visit writes it and checks its speeds, and
// a last pass does both for tiles that nothing reached.
#pragma once

#include <amarch/internal/groups.hpp>
#include <amarch/solve.hpp>

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "tiles/kernel.hpp"
#include "tiles/march_plan.hpp"
#include "tiles/patience.hpp"
#include "tiles/tile_states.hpp"
#include "work/progress.hpp"

namespace amarch::solver {

/// Lets a march run in parts. Workers call it at the same time, each with its own index.
template <class Real>
class WorkFilter {
 public:
  virtual ~WorkFilter() = default;
  /// If false, the filter keeps the work for a later run.
  virtual bool admits(const Work<Index>& work, unsigned worker) = 0;
  virtual void visited(const Visit<Real>& visit, double priority, unsigned worker) = 0;
};

/// The instance's scheme on its own nodes. The options are resolved.
template <class Real>
class TileMarch {
 public:
  TileMarch(const Instance<Real>& instance, std::span<Real> times, const SolveOptions& options,
            std::span<Tally> tallies, Progress& progress);

  /// The work that the march starts with.
  [[nodiscard]] std::vector<Work<Index>> wake_seeds();
  /// Between runs. What was queued before is void.
  [[nodiscard]] std::vector<Work<Index>> waiting_work();

  /// Runs until no work is left but what the filter, if any, has kept. Under an accurate
  /// scheme it also stops when its patience is lost, and then needs a `Rescue`.
  RunReport run(const std::vector<Work<Index>>& work, WorkFilter<Real>* filter = nullptr);

  /// Writes the tiles that nothing has reached.
  void fill_unreached();
  /// After that, and between runs, others may write to a tile if they say so.
  void note_written(Index tile);

  /// Leaves the times as the caller is to see them, with none after the limit.
  void finish(Real limit = infinity<Real>);

  /// Fills in the vector target, the tile and the lanes' fill.
  void describe(SolveStats& stats) const;
  [[nodiscard]] const Tiling& tiling() const { return tiling_; }
  [[nodiscard]] TileStates& states() { return states_; }
  [[nodiscard]] Patience& patience() { return patience_; }

 private:
  using Worker = runtime::GroupWorker<Index>;

  [[nodiscard]] std::size_t group_size() const {
    return static_cast<std::size_t>(plan_.is_diagonal ? 1 : target_.lanes);
  }
  void visit_group(Worker& worker, WorkFilter<Real>* filter);
  std::size_t foresee(Worker& worker, std::span<const Visit<Real>> group,
                      std::span<const FaceSet> neighbours, std::span<Index> nodes) const;
  [[nodiscard]] Visit<Real> visit_for(Index id, const Claim& claim) const;
  [[nodiscard]] TileKernel<Real>& kernel_of(unsigned worker);
  [[nodiscard]] bool can_lower(const Visit<Real>& visit, std::size_t face) const;
  void add_falls_at_far_edges(Visit<Real>& visit) const;
  void pass_on(const Visit<Real>& visit, FaceSet neighbours);
  [[nodiscard]] Index tile_of(const Seed<Real>& seed) const {
    return tiling_.id_at(instance_.storage.site(seed.index).at);
  }
  void sort_seeds_by_tile();
  [[nodiscard]] std::span<const Seed<Real>> seeds_in(Index tile) const;
  void fill_and_cut(Real limit);
  void fill_and_cut(Index first, Index end, Real limit);

  const Instance<Real>& instance_;
  Real* times_;
  const VectorTarget target_;
  const MarchPlan plan_;
  const Tiling tiling_;
  /// One of these, as the plan says.
  std::optional<LaneLayout> lane_layout_;
  std::optional<DiagonalLayout> diagonal_layout_;
  TileStates states_;
  Patience patience_;
  std::span<Tally> tallies_;
  Progress& progress_;
  /// Sorted by tile, and where those of each tile begin.
  std::vector<Seed<Real>> seeds_;
  std::vector<std::size_t> first_seeds_;

  struct alignas(runtime::cache_line) WorkerState {
    std::unique_ptr<TileKernel<Real>> kernel;
    Index groups = 0;
    Index tiles = 0;
  };
  std::vector<WorkerState> workers_;
};

}  // namespace amarch::solver
