// Kahn's topological sort, in parallel. Tiles are the scheduler's work items: a tile is queued when
// it hears that nodes across a face are done, and a visit does every node that this sets free.
//
// A node's links are used only by the worker that holds its tile, and other tiles read what the
// kernel wrote for it only once it is done. Word of that passes through the inboxes' locks.
#include "causal/traversal.hpp"

#include <amarch/buffer.hpp>
#include <amarch/internal/spin_lock.hpp>
#include <amarch/scheduler.hpp>

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "support/prefetch.hpp"

namespace amarch::solver {
namespace {

/// Nodes that each have one neighbour less to wait for.
using Notices = std::vector<Index>;

/// A tile's notices. Any thread may post; the tile's holder collects.
class Inbox {
 public:
  /// Returns whether the caller must push the tile.
  [[nodiscard]] bool post(std::span<const Index> nodes, double priority) {
    const std::lock_guard guard(lock_);
    notices_.insert(notices_.end(), nodes.begin(), nodes.end());
    if (priority >= priority_) return false;
    priority_ = priority;
    return !held_;
  }

  /// Takes the tile and its notices; none if the entry is stale.
  [[nodiscard]] Notices claim(double priority) {
    const std::lock_guard guard(lock_);
    if (held_ || priority != priority_) return {};
    held_ = true;
    priority_ = infinity<double>;
    return std::exchange(notices_, {});
  }

  /// Ends a visit. Returns the priority to push the tile with again; +inf if nothing came
  /// meanwhile.
  [[nodiscard]] double release() {
    const std::lock_guard guard(lock_);
    held_ = false;
    return priority_;
  }

  /// For the holder.
  bool visited = false;

 private:
  runtime::SpinLock lock_;
  bool held_ = false;
  double priority_ = infinity<double>;
  Notices notices_;
};

/// One worker's way through a tile.
class TileFollower {
 public:
  explicit TileFollower(const Traversal& traversal)
      : traversal_(traversal),
        indices_(static_cast<std::size_t>(Box{{}, traversal.tiling.shape()}.size()) +
                 ReadyNodes::padding),
        ready_links_(indices_.size()) {
    for (FaceSet faces = 0; faces < moves_.size(); ++faces) {
      Moves& moves = moves_[faces];
      for_each_face(faces, [&](std::size_t face) {
        moves.steps[moves.count++] = traversal.storage.step_across(face);
      });
    }
  }

  /// Does every node that the notices set free, directly or not.
  void visit(const Notices& notices) {
    Queue queue = {indices_.data(), ready_links_.data(), traversal_.links};
    for (const Index node : notices) queue.count_down(node);
    if (traversal_.walk == Walk::rows) return follow_rows(queue);
    for (std::size_t next = 0; next < queue.end;) {
      std::fill_n(queue.indices + queue.end, ReadyNodes::padding, queue.indices[next]);
      std::fill_n(queue.ready_links + queue.end, ReadyNodes::padding, queue.ready_links[next]);
      const ReadyNodes batch = {queue.indices + next, queue.ready_links + next,
                                std::min(queue.end - next, ReadyNodes::most)};
      traversal_.kernel(batch);
      queue.end =
          traversal_.storage.is_volume() ? pass_on<3>(batch, queue) : pass_on<2>(batch, queue);
      next += batch.count;
    }
  }

  /// For the neighbour across each face. The caller delivers and clears them.
  std::array<Notices, face_count> outbox;

 private:
  /// The nodes set free in this visit, in that order. A local, which the stores cannot alias.
  struct Queue {
    void count_down(Index node) {
      const Links left = links[node] -= one_waiting;
      indices[end] = node;
      ready_links[end] = left;
      end += left < one_waiting ? 1 : 0;
    }

    Index* indices;
    Links* ready_links;
    Links* links;
    std::size_t end = 0;
  };

  /// From a node to its neighbours across some faces, and then 0.
  struct Moves {
    std::array<Index, face_count> steps = {};
    std::size_t count = 0;
  };

  /// Depth first, with the queue as a stack. The next node of a row does not pass through it, so
  /// the CPU can run ahead along the row.
  void follow_rows(Queue stack) {
    constexpr FaceSet forth = 1U << face_of(2, true);
    constexpr FaceSet back = 1U << face_of(2, false);
    const unsigned onward_shift = traversal_.onward_shift;
    std::array<Index, ReadyNodes::most> done;
    std::array<Links, ReadyNodes::most> done_links;
    std::size_t count = 0;
    while (stack.end > 0) {
      Index node = stack.indices[--stack.end];
      for (Links own = stack.ready_links[stack.end]; own < one_waiting;
           own = stack.links[node] -= one_waiting) {
        done[count] = node;
        done_links[count] = own;
        if (++count == done.size())
          traversal_.kernel({done.data(), done_links.data(), std::exchange(count, 0)});
        const FaceSet onward = (own >> onward_shift) & all_faces;
        const FaceSet leaving = onward & (own >> tile_face_shift);
        if (leaving != 0) [[unlikely]]
          send(node, leaving);
        const FaceSet within = onward ^ leaving;
        const FaceSet along = (within & forth) != 0 ? forth : within & back;
        const Moves& moves = moves_[within ^ along];
        for (std::size_t move = 0; move < moves.count; ++move)
          stack.count_down(node + moves.steps[move]);
        if (along == forth) {
          ++node;
        } else if (along == back) {
          --node;
        } else {
          break;
        }
      }
    }
    traversal_.kernel({done.data(), done_links.data(), count});
  }

  void send(Index node, FaceSet leaving) {
    for_each_face(leaving, [&](std::size_t face) {
      outbox[face].push_back(traversal_.storage.across(node, face));
    });
  }

  /// Tells the neighbours of a batch that it is done, and returns the queue's new end.
  template <std::size_t Dims>
  [[gnu::noinline]] std::size_t pass_on(const ReadyNodes batch, Queue queue) {
    const unsigned onward_shift = traversal_.onward_shift;
    for (std::size_t slot = 0; slot < batch.count; ++slot) {
      const Index node = batch.indices[slot];
      const FaceSet onward = (batch.links[slot] >> onward_shift) & all_faces;
      const FaceSet leaving = onward & (batch.links[slot] >> tile_face_shift);
      const Moves& moves = moves_[onward ^ leaving];
      // Most nodes are waited for once on each axis. To spare a branch, the others count themselves
      // down instead, from 0 to a high count that never comes back to it.
#pragma GCC unroll 3
      for (std::size_t move = 0; move < Dims; ++move) queue.count_down(node + moves.steps[move]);
      if (moves.count <= Dims && leaving == 0) [[likely]]
        continue;
      for (std::size_t move = Dims; move < moves.count; ++move)
        queue.count_down(node + moves.steps[move]);
      send(node, leaving);
    }
    return queue.end;
  }

  const Traversal& traversal_;
  std::array<Moves, all_faces + 1> moves_;
  Buffer<Index> indices_;
  Buffer<Links> ready_links_;
};

/// A front crosses too many rows at once for the hardware to see the pattern.
void prefetch(const Traversal& traversal, const Tile& tile) {
  Box{tile.origin, tile.extent}.layer(2, tile.origin[2]).for_each([&](const Index3& at) {
    const Index first = traversal.storage.site(at).index;
    prefetch_run(traversal.links + first, tile.extent[2]);
    traversal.upcoming(first, tile.extent[2]);
  });
}

}  // namespace

void follow_links(const Traversal& traversal, std::span<const Index> starts,
                  SchedulerOptions options) {
  const Tiling& tiling = traversal.tiling;
  std::vector<Inbox> inboxes(static_cast<std::size_t>(tiling.size()));
  const auto inbox_of = [&](Index id) -> Inbox& { return inboxes[static_cast<std::size_t>(id)]; };
  std::vector<Work<Index>> work;
  for (const Index node : starts) {
    // It waits for this notice alone.
    traversal.links[node] += one_waiting;
    const Index id = tiling.id_at(traversal.storage.site(node).at);
    const double priority = traversal.priority(node);
    if (inbox_of(id).post({&node, 1}, priority)) work.push_back({id, priority});
  }

  std::vector<std::unique_ptr<TileFollower>> followers(options.threads);
  const auto visit = [&](Index id, double priority, Worker<Index>& worker) {
    Inbox& inbox = inbox_of(id);
    const Notices notices = inbox.claim(priority);
    if (notices.empty()) return;
    auto& follower = followers[worker.index()];
    if (!follower) follower = std::make_unique<TileFollower>(traversal);
    if (traversal.upcoming && !std::exchange(inbox.visited, true))
      prefetch(traversal, tiling.tile(id));
    follower->visit(notices);

    for (std::size_t face = 0; face < face_count; ++face) {
      Notices& sent = follower->outbox[face];
      if (sent.empty()) continue;
      const Index neighbour = tiling.across(id, face);
      const double due = traversal.priority(traversal.storage.across(sent.front(), opposite(face)));
      if (inbox_of(neighbour).post(sent, due)) worker.push(neighbour, due);
      sent.clear();
    }
    if (const double due = inbox.release(); due < infinity<double>) worker.push(id, due);
  };
  // A tile is already microseconds of work, and a front has few of them to share.
  if (options.chunk_size == 0) options.chunk_size = 1;
  for_each(std::move(work), visit, options);
}

}  // namespace amarch::solver
