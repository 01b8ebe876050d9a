#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "tiles/tile_march.hpp"

namespace amarch::solver {

/// The tiles that wait between the short runs of a subdomain's march, and what those runs found.
template <class Real>
class Backlog final : public WorkFilter<Real> {
 public:
  Backlog(TileMarch<Real>& march, unsigned workers) : march_(march), notes_(workers) {
    for (const Work<Index>& work : march.wake_seeds()) add(work);
  }

  /// Queues a tile that was woken between runs.
  void offer(Index tile) {
    march_.states().offer(tile, [this](Index id, double priority) { add({id, priority}); });
  }

  void add(const Work<Index>& work) { waiting_.emplace(work.priority, work.item); }

  /// After a rescue, whose writes count as visits.
  void start_again(const std::vector<Work<Index>>& work) {
    waiting_ = {};
    for (const Work<Index>& each : work) add(each);
    const Tiling& tiling = march_.tiling();
    for (Index tile = 0; tile < tiling.size(); ++tile) {
      if (!march_.patience().was_visited(tile)) continue;
      for_each_face(tiling.ghost_faces(tiling.tile(tile)),
                    [&](std::size_t face) { border_tiles[face].push_back(tile); });
    }
  }

  /// +inf if nothing waits.
  [[nodiscard]] double earliest() {
    while (!waiting_.empty() &&
           !march_.states().is_current({waiting_.top().second, waiting_.top().first}))
      waiting_.pop();
    return waiting_.empty() ? infinity<double> : waiting_.top().first;
  }

  /// Runs the earliest tiles up to `horizon`, and what they wake, until the budget is spent.
  void run_some(double horizon) {
    const Index budget =
        ceil_div(nodes_per_worker, Box{{}, march_.tiling().shape()}.size()) * std::ssize(notes_);
    std::vector<Work<Index>> work;
    for (; std::ssize(work) < budget && earliest() <= horizon && !waiting_.empty(); waiting_.pop())
      work.push_back({waiting_.top().second, waiting_.top().first});
    horizon_ = std::min(horizon, earliest());
    budget_ = budget;
    march_.run(work, this);
    for (Notes& notes : notes_) collect(notes);
  }

  /// Visited tiles that touch the subdomain's border, by the face that does. The caller empties
  /// them.
  std::array<std::vector<Index>, face_count> border_tiles;
  /// The time across a tile, as a running mean.
  double crossing = 0;
  std::uint64_t visits = 0;
  std::uint64_t first_visits = 0;

 private:
  /// Enough to hide the cost of starting a run, and few enough to answer neighbours soon.
  static constexpr Index nodes_per_worker = Index{1} << 17;

  struct Note {
    Index tile;
    FaceSet borders;
    bool first;
    double crossing;
  };

  struct alignas(runtime::cache_line) Notes {
    std::vector<Work<Index>> kept;
    std::vector<Note> visits;
  };

  bool admits(const Work<Index>& work, unsigned worker) override {
    // Relaxed: the budget guards no data, and may be overdrawn.
    if (work.priority <= horizon_ && budget_.load(std::memory_order_relaxed) > 0) return true;
    notes_[worker].kept.push_back(work);
    return false;
  }

  void visited(const Visit<Real>& visit, double priority, unsigned worker) override {
    budget_.fetch_sub(1, std::memory_order_relaxed);
    // The kernel does not watch the far faces of a tile that the border cuts short.
    Note note = {visit.tile.id, march_.tiling().ghost_faces(visit.tile), !visit.stored, 0};
    for (const Real news : visit.news)
      if (news < infinity<Real>) note.crossing = std::max(note.crossing, news - priority);
    notes_[worker].visits.push_back(note);
  }

  void collect(Notes& notes) {
    for (const Work<Index>& work : notes.kept) add(work);
    for (const Note& visit : notes.visits) {
      ++visits;
      for_each_face(visit.borders,
                    [&](std::size_t face) { border_tiles[face].push_back(visit.tile); });
      if (!visit.first) continue;
      const auto remembered = static_cast<double>(std::min<std::uint64_t>(++first_visits, 64));
      crossing += (visit.crossing - crossing) / remembered;
    }
    notes.kept.clear();
    notes.visits.clear();
  }

  using Entry = std::pair<double, Index>;

  TileMarch<Real>& march_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting_;
  std::vector<Notes> notes_;
  double horizon_ = 0;
  std::atomic<Index> budget_ = 0;
};

}  // namespace amarch::solver
