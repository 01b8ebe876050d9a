// A topological sort in parallel, a segment at a time. Tiles are the scheduler's work items: a tile
// is queued when nodes across one of its faces are done, and a visit does all that this sets free.
//
// Only the worker that holds a tile writes for its nodes. It then clears their pending bits with a
// release, and no other worker reads what it wrote before it has acquired those bits.
#include "causal/traversal.hpp"

#include <amarch/internal/cpu.hpp>
#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler.hpp>
#include <amarch/sharing.hpp>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>
#include <vector>

#include "geometry/tiling.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {
namespace {

constexpr std::size_t low_end = face_of(2, false);
constexpr std::size_t high_end = face_of(2, true);

/// Whether a tile has news. Any thread may post; the tile's holder collects.
class Inbox {
 public:
  /// Returns whether the caller must push the tile.
  [[nodiscard]] bool post(double priority) {
    const std::lock_guard guard(lock_);
    if (priority >= priority_) return false;
    priority_ = priority;
    return !held_;
  }

  /// Takes the tile, unless the entry is stale.
  [[nodiscard]] bool claim(double priority) {
    const std::lock_guard guard(lock_);
    if (held_ || priority != priority_) return false;
    held_ = true;
    priority_ = infinity<double>;
    return true;
  }

  /// Ends a visit. Returns the priority to push the tile with again; +inf if nothing came
  /// meanwhile.
  [[nodiscard]] double release() {
    const std::lock_guard guard(lock_);
    held_ = false;
    return priority_;
  }

 private:
  SpinLock lock_;
  bool held_ = false;
  double priority_ = infinity<double>;
};

/// One segment wide, and with at most 64 rows, so that a word can hold a bit for each.
Tiling tiling_for(const Storage& storage, const SolveOptions& options) {
  Index3 shape = storage.is_volume() ? Index3{8, 8, segment_size} : Index3{64, 1, segment_size};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (axis < 2 && !options.tile.empty() && storage.callers_axis[axis] >= 0)
      shape[axis] =
          std::min(shape[axis], options.tile[static_cast<std::size_t>(storage.callers_axis[axis])]);
    shape[axis] = std::min(shape[axis], storage.extent[axis]);
  }
  return {storage, shape};
}

/// The `nodes`, and the members of `followers` that a row of followers joins to one of them.
template <bool Upwards>
NodeSet with_followers(NodeSet nodes, NodeSet followers) {
#pragma GCC unroll 6
  for (int reach = 1; reach < segment_size; reach *= 2) {
    nodes |= followers & (Upwards ? nodes << reach : nodes >> reach);
    followers &= Upwards ? followers << reach : followers >> reach;
  }
  return nodes;
}

class Walk {
 public:
  Walk(const Traversal& traversal, const SolveOptions& options)
      : traversal_(traversal),
        storage_(traversal.storage),
        segments_(storage_),
        tiling_(tiling_for(storage_, options)),
        pending_(static_cast<std::size_t>(segments_.size())),
        inboxes_(static_cast<std::size_t>(tiling_.size())) {}

  /// Marks the nodes as pending, and returns the tiles in which some wait for nothing.
  std::vector<Work<Index>> start(const SchedulerOptions& options) {
    std::vector<Work<Index>> work(inboxes_.size());
    constexpr std::size_t piece_size = 32;
    runtime::run_pieces(
        options.threads, options.stop, (work.size() + piece_size - 1) / piece_size,
        [&](std::size_t piece, unsigned /*worker*/) {
          for (std::size_t id = piece * piece_size;
               id < std::min(work.size(), (piece + 1) * piece_size); ++id)
            work[id] = {static_cast<Index>(id), start(tiling_.tile(static_cast<Index>(id)))};
        });
    std::erase_if(
        work, [this](const Work<Index>& each) { return !inbox_of(each.item).post(each.priority); });
    return work;
  }

  void visit(Index id, double priority, Worker<Index>& worker) {
    if (!inbox_of(id).claim(priority)) return;
    const Tile tile = tiling_.tile(id);
    News news;
    news.fill(-1);
    // Up and down the rows, for as long as any may have nodes that are ready.
    NodeSet rows = ~NodeSet{0} >> (64 - tile.extent[0] * tile.extent[1]);
    bool upwards = true;
    for (int row = 0; rows != 0;) {
      const NodeSet ahead = upwards ? rows >> row << row : rows << (63 - row) >> (63 - row);
      if (ahead == 0) {
        upwards = !upwards;
        continue;
      }
      row = upwards ? std::countr_zero(ahead) : 63 - std::countl_zero(ahead);
      rows = (rows ^ (NodeSet{1} << row)) | advance(tile, row, news);
    }

    for (std::size_t face = 0; face < face_count; ++face) {
      if (news[face] < 0) continue;
      const Index neighbour = tiling_.across(id, face);
      const double due = traversal_.priority(news[face]);
      if (inbox_of(neighbour).post(due)) worker.push(neighbour, due);
    }
    if (const double due = inbox_of(id).release(); due < infinity<double>) worker.push(id, due);
  }

 private:
  /// For each face of a tile, a node that is done and that one beyond waits for; -1 if none.
  using News = std::array<Index, face_count>;

  Inbox& inbox_of(Index id) { return inboxes_.data()[id]; }
  std::atomic<NodeSet>& pending_at(const Index3& at) { return pending_.data()[segments_.of(at)]; }
  [[nodiscard]] const Links& links_at(const Index3& at) const {
    return traversal_.links.data()[segments_.of(at)];
  }

  [[nodiscard]] IndexedNode first_in(const Tile& tile, Index row) const {
    const Index outer = tile.extent[1] == 1 ? row : quick_quotient(row, tile.extent[1]);
    return storage_.site(Index3{tile.origin[0] + outer,
                                tile.origin[1] + row - outer * tile.extent[1], tile.origin[2]});
  }

  /// Returns its priority.
  double start(const Tile& tile) {
    double priority = infinity<double>;
    for (Index row = 0; row < tile.extent[0] * tile.extent[1]; ++row) {
      const IndexedNode first = first_in(tile, row);
      const Links& links = links_at(first.at);
      pending_at(first.at).store(links.reached, std::memory_order_relaxed);
      NodeSet free = links.reached;
      for (const NodeSet waiting : links.before(traversal_.pass)) free &= ~waiting;
      if (free != 0)
        priority = std::min(priority, traversal_.priority(first.index + std::countr_zero(free)));
    }
    return priority;
  }

  /// Those of a segment's pending nodes that wait for no pending node outside it.
  NodeSet ready_among(NodeSet pending, const IndexedNode& first, Index last,
                      const FaceLinks& waits) {
    const auto pending_across = [&](const Index3& at, std::size_t face) {
      const Index3 there = storage_.across({0, at}, face).at;
      return pending_at(there).load(std::memory_order_acquire) >> (there[2] % segment_size);
    };
    NodeSet blocked = 0;
#pragma GCC unroll 4
    for (std::size_t face = 0; face < low_end; ++face)
      if ((pending & waits[face]) != 0)
        blocked |= pending & waits[face] & pending_across(first.at, face);
    if (blocked == pending) return 0;
    if ((pending & waits[low_end] & 1U) != 0) blocked |= pending_across(first.at, low_end) & 1U;
    if (((pending & waits[high_end]) >> last) != 0)
      blocked |= (pending_across({first.at[0], first.at[1], first.at[2] + last}, high_end) & 1U)
                 << last;
    if (blocked == 0) return pending;
    return pending & ~with_followers<true>(blocked, pending & waits[low_end]) &
           ~with_followers<false>(blocked, pending & waits[high_end]);
  }

  /// Does what is ready in a row of the tile, and returns the rows that this may have set free.
  NodeSet advance(const Tile& tile, Index row, News& news) {
    const IndexedNode first = first_in(tile, row);
    const NodeSet pending = pending_at(first.at).load(std::memory_order_relaxed);
    if (pending == 0) return 0;
    const Links& links = links_at(first.at);
    const Index last = tile.extent[2] - 1;
    const NodeSet ready = ready_among(pending, first, last, links.before(traversal_.pass));
    if (ready == 0) return 0;
    traversal_.kernel({first, ready, links});
    pending_at(first.at).store(pending ^ ready, std::memory_order_release);

    const FaceLinks& onward = links.after(traversal_.pass);
    if ((ready & onward[low_end] & 1U) != 0 && news[low_end] < 0) news[low_end] = first.index;
    if (((ready & onward[high_end]) >> last) != 0 && news[high_end] < 0)
      news[high_end] = first.index + last;
    NodeSet rows = 0;
#pragma GCC unroll 4
    for (std::size_t face = 0; face < low_end; ++face) {
      const NodeSet leading = ready & onward[face];
      if (leading == 0) continue;
      const std::size_t axis = axis_of_face(face);
      if (first.at[axis] != tile.corner_on(face)[axis]) {
        rows |= NodeSet{1} << (row + outward(face) * (axis == 0 ? tile.extent[1] : 1));
      } else if (news[face] < 0) {
        news[face] = first.index + std::countr_zero(leading);
      }
    }
    return rows;
  }

  const Traversal& traversal_;
  const Storage& storage_;
  const Segments segments_;
  const Tiling tiling_;
  /// For each segment, the nodes that were reached and are not yet done.
  std::vector<std::atomic<NodeSet>> pending_;
  std::vector<Inbox> inboxes_;
};

}  // namespace

void follow_links(const Traversal& traversal, const SolveOptions& options) {
  Walk walk(traversal, options);
  SchedulerOptions scheduling = options.scheduling;
  // A tile is already microseconds of work, and a front has few of them to share.
  if (scheduling.chunk_size == 0) scheduling.chunk_size = 1;
  for_each(
      walk.start(scheduling),
      [&](Index id, double priority, Worker<Index>& worker) { walk.visit(id, priority, worker); },
      scheduling);
}

}  // namespace amarch::solver
