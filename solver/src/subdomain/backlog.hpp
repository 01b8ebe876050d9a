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
class Backlog final : public Pacer {
 public:
  Backlog(TileMarch<Real>& march, unsigned workers) : march_(march), notes_(workers) {
    for (const Work<Index>& work : march.wake_seeds()) add(work);
  }

  void add(const Work<Index>& work) { waiting_.emplace(work.priority, work.item); }

  /// +inf if nothing waits.
  [[nodiscard]] double earliest() {
    while (!waiting_.empty() && march_.state(waiting_.top().second).due() != waiting_.top().first)
      waiting_.pop();
    return waiting_.empty() ? infinity<double> : waiting_.top().first;
  }

  /// Runs the earliest tiles up to `horizon`, and what they wake, until the budget is spent.
  void run_some(double horizon) {
    const auto budget = visits_per_worker * std::ssize(notes_);
    std::vector<Work<Index>> work;
    for (; std::ssize(work) < budget && earliest() <= horizon && !waiting_.empty(); waiting_.pop())
      work.push_back({waiting_.top().second, waiting_.top().first});
    horizon_ = std::min(horizon, earliest());
    budget_ = budget;
    march_.run(std::move(work), this);
    for (Notes& notes : notes_) collect(notes);
  }

  /// Tiles whose face on the subdomain's border fell, by that face. The caller empties them.
  std::array<std::vector<Index>, face_count> fallen_tiles;
  /// The time across a tile, as a running mean.
  double crossing = 0;
  std::uint64_t visits = 0;
  std::uint64_t first_visits = 0;

 private:
  /// Enough to hide the cost of starting a run, and few enough to answer neighbours soon.
  static constexpr Index visits_per_worker = 64;

  struct Visit {
    Index tile;
    unsigned fallen_borders;
    bool first;
    double crossing;
  };

  struct alignas(runtime::cache_line) Notes {
    std::vector<Work<Index>> kept;
    std::vector<Visit> visits;
  };

  bool admits(const Work<Index>& work, unsigned worker) override {
    // Relaxed: the budget guards no data, and may be overdrawn.
    if (work.priority <= horizon_ && budget_.load(std::memory_order_relaxed) > 0) return true;
    notes_[worker].kept.push_back(work);
    return false;
  }

  void visited(const Tile& tile, double priority, bool first, const FaceTimes& fallen,
               unsigned worker) override {
    budget_.fetch_sub(1, std::memory_order_relaxed);
    Visit visit = {tile.id, 0, first, 0};
    for (std::size_t face = 0; face < face_count; ++face) {
      if (fallen[face] == infinity<double>) continue;
      visit.crossing = std::max(visit.crossing, fallen[face] - priority);
      if (!march_.tiling().neighbour(tile, face)) visit.fallen_borders |= 1U << face;
    }
    notes_[worker].visits.push_back(visit);
  }

  void collect(Notes& notes) {
    for (const Work<Index>& work : notes.kept) add(work);
    for (const Visit& visit : notes.visits) {
      ++visits;
      for (std::size_t face = 0; face < face_count; ++face)
        if (contains(visit.fallen_borders, face)) fallen_tiles[face].push_back(visit.tile);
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
