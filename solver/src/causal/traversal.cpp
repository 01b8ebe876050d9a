// Kahn's topological sort, in parallel. Tiles are the scheduler's work items: a tile is queued when
// it hears that nodes across a face are done, and a visit does every node that this sets free.
//
// A node's links are used only by the worker that holds its tile, and other tiles read what the
// kernel wrote for it only once it is done. Word of that passes through the inboxes' locks.
#include "causal/traversal.hpp"

#include <amarch/internal/cpu.hpp>
#include <amarch/scheduler.hpp>
#include <amarch/sharing.hpp>

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "support/float_bits.hpp"

namespace amarch::solver {
namespace {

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

 private:
  SpinLock lock_;
  bool held_ = false;
  double priority_ = infinity<double>;
  Notices notices_;
};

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

  std::vector<std::unique_ptr<TileWalk>> walks(options.threads);
  const auto visit = [&](Index id, double priority, Worker<Index>& worker) {
    Inbox& inbox = inbox_of(id);
    const Notices notices = inbox.claim(priority);
    if (notices.empty()) return;
    auto& walk = walks[worker.index()];
    if (!walk)
      walk = std::make_unique<TileWalk>(traversal.storage, tiling, traversal.links,
                                        traversal.onward_shift);
    traversal.walk_tile(*walk, notices);

    for (std::size_t face = 0; face < face_count; ++face) {
      Notices& sent = walk->outbox[face];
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
