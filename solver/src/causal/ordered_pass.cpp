// The dependencies between nodes are a fixed acyclic graph, so every schedule gives the same bits.
// Tiles are the work items: a tile is queued when it hears that nodes across a face are done.
#include "causal/ordered_pass.hpp"

#include <amarch/internal/spin_lock.hpp>
#include <amarch/scheduler.hpp>

#include <algorithm>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "causal/one_way_pass.hpp"
#include "causal/queue_pass.hpp"

namespace amarch::solver {
namespace {

/// A tile's notices. Any thread may post; the tile's holder collects.
class Inbox {
 public:
  /// Returns whether the caller must push the tile.
  [[nodiscard]] bool post(std::span<const PackedNode> nodes, double time) {
    const std::lock_guard guard(lock_);
    notices_.nodes.insert(notices_.nodes.end(), nodes.begin(), nodes.end());
    if (time >= notices_.earliest) return false;
    notices_.earliest = time;
    return !held_;
  }

  /// Takes the tile and its notices; none if the entry is stale.
  [[nodiscard]] std::vector<PackedNode> claim(double priority) {
    const std::lock_guard guard(lock_);
    if (held_ || priority != notices_.earliest) return {};
    held_ = true;
    return std::exchange(notices_, {}).nodes;
  }

  /// Ends a visit. Returns the priority to push the tile with again; +inf if nothing came
  /// meanwhile.
  [[nodiscard]] double release() {
    const std::lock_guard guard(lock_);
    held_ = false;
    return notices_.earliest;
  }

  /// For the holder. A one-way tile gathers its notices until it has them all.
  bool examined = false;
  bool begun = false;
  std::optional<OneWay> one_way;
  std::vector<PackedNode> gathered;

 private:
  runtime::SpinLock lock_;
  bool held_ = false;
  Notices notices_;
};

Tiling tiling_for(const Storage& storage, const SolveOptions& options) {
  Index3 shape = storage.is_volume() ? Index3{16, 8, 32} : Index3{32, 1, 128};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (!options.tile.empty() && storage.callers_axis[axis] >= 0)
      shape[axis] = options.tile[static_cast<std::size_t>(storage.callers_axis[axis])];
    shape[axis] = std::min({shape[axis], storage.extent[axis], Index{1024}});
  }
  return {storage, shape};
}

/// A kept seed waits for no neighbour. No stencil reaches through it either, which
/// keeps the two sides of a contour apart.
template <class Real>
std::vector<Work<Index>> free_seeds(const LinkedField<Real>& field,
                                    std::span<const Seed<Real>> seeds, std::span<Inbox> inboxes) {
  const Storage& storage = field.inputs.storage;
  std::vector<Work<Index>> tiles;
  for (const Seed<Real>& seed : seeds) {
    const Index3 at = storage.site(seed.index).at;
    const Reach reach(storage, at);
    for (std::size_t face = 0; face < face_count; ++face) {
      const Links towards_seed = ((1U << later_shift) | (1U << beyond_shift)) << opposite(face);
      if (reach.near[face] != 0) field.links[seed.index + reach.near[face]] &= ~towards_seed;
    }
    Links& links = field.links[seed.index];
    links = (links & (all_faces << later_shift)) | kept_flag | one_waiting;

    const Index tile = field.tiling.id_at(at);
    const PackedNode local = packed_in_tile(at, field.tiling.tile(tile).origin);
    if (inboxes[static_cast<std::size_t>(tile)].post({&local, 1}, seed.time))
      tiles.push_back({tile, seed.time});
  }
  return tiles;
}

/// One worker's share of a pass.
template <class Real>
class TileFollower {
 public:
  explicit TileFollower(const LinkedField<Real>& field)
      : outbox{field.tiling.shape()}, one_way_(field, outbox), queue_(field, outbox) {}

  /// Returns how many nodes it did.
  Index visit(const Tile& tile, Inbox& inbox, std::span<const PackedNode> notices) {
    if (!std::exchange(inbox.examined, true)) inbox.one_way = one_way_.examine(tile);
    if (!inbox.one_way) return queue_.visit(tile, notices, !std::exchange(inbox.begun, true));
    if (inbox.gathered.size() + notices.size() < inbox.one_way->inflow) {
      inbox.gathered.insert(inbox.gathered.end(), notices.begin(), notices.end());
      return 0;
    }
    inbox.gathered = std::vector<PackedNode>();
    return one_way_.visit(tile, *inbox.one_way);
  }

  /// The caller delivers and clears it.
  Outbox outbox;

 private:
  OneWayPass<Real> one_way_;
  QueuePass<Real> queue_;
};

/// A one-way tile waits until all that flows into it is done. If the front leaves the tile and
/// curls back into it, some of that inflow depends on the tile's own nodes, and the wait would
/// never end. So the tiles that still wait when the work runs out are done through the queue
/// instead.
std::vector<Work<Index>> end_waiting(std::span<Inbox> inboxes) {
  std::vector<Work<Index>> tiles;
  for (Index id = 0; Inbox & inbox : inboxes) {
    if (!inbox.gathered.empty()) {
      inbox.one_way.reset();
      if (inbox.post(std::exchange(inbox.gathered, {}), 0)) tiles.push_back({id, 0});
    }
    ++id;
  }
  return tiles;
}

template <class Real>
void follow_links(const LinkedField<Real>& field, std::span<const Seed<Real>> seeds,
                  SchedulerOptions options, Progress& progress) {
  std::vector<Inbox> inboxes(static_cast<std::size_t>(field.tiling.size()));
  std::vector<std::unique_ptr<TileFollower<Real>>> followers(options.threads);
  const auto visit = [&](Index id, double priority, Worker<Index>& worker) {
    Inbox& inbox = inboxes[static_cast<std::size_t>(id)];
    const std::vector<PackedNode> notices = inbox.claim(priority);
    if (notices.empty()) return;
    auto& follower = followers[worker.index()];
    if (!follower) follower = std::make_unique<TileFollower<Real>>(field);
    const Tile tile = field.tiling.tile(id);
    progress.reach(follower->visit(tile, inbox, notices));

    for (std::size_t face = 0; face < face_count; ++face) {
      Notices& sent = follower->outbox.by_face[face];
      const auto neighbour = field.tiling.neighbour(tile, face);
      if (sent.nodes.empty() || !neighbour) continue;
      // Even a time that overflowed must be passed on.
      const double time = std::min(sent.earliest, std::numeric_limits<double>::max());
      if (inboxes[static_cast<std::size_t>(*neighbour)].post(sent.nodes, time))
        worker.push(*neighbour, time);
      sent.nodes.clear();
      sent.earliest = infinity<double>;
    }
    if (const double due = inbox.release(); due < infinity<double>) worker.push(id, due);
  };
  if (options.chunk_size == 0) options.chunk_size = 1;
  for (auto work = free_seeds(field, seeds, inboxes); !work.empty(); work = end_waiting(inboxes))
    for_each(std::move(work), visit, options);
}

}  // namespace

template <class Real>
void run_ordered_pass(const PassInputs<Real>& inputs, const PassKernels<Real>& kernels,
                      std::span<const Seed<Real>> kept, Real* times, Links* links,
                      const SolveOptions& options, Progress& progress) {
  const Tiling tiling = tiling_for(inputs.storage, options);
  const LinkedField<Real> field = {inputs, kernels, tiling, times, links};
  for_each_run(inputs.storage, options.scheduling,
               [&](const Reach& reach, Index first, Index count) {
                 field.kernels.link(times, reach, first, count, links);
               });
  follow_links(field, kept, options.scheduling, progress);
}

template void run_ordered_pass(const PassInputs<float>&, const PassKernels<float>&,
                               std::span<const Seed<float>>, float*, Links*, const SolveOptions&,
                               Progress&);
template void run_ordered_pass(const PassInputs<double>&, const PassKernels<double>&,
                               std::span<const Seed<double>>, double*, Links*, const SolveOptions&,
                               Progress&);

}  // namespace amarch::solver
