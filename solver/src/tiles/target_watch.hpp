#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <utility>
#include <vector>

#include "tiles/tile_march.hpp"
#include "work/targets.hpp"

namespace amarch::solver {

/// Drops the work that lies beyond the targets, as soon as those have times. Such a time may still
/// change, so `is_done` has the last word. Dropped tiles stay woken.
template <class Real>
class TargetWatch final : public WorkFilter<Real> {
 public:
  TargetWatch(const Targets<Real>& targets, TileMarch<Real>& march, const Storage& storage,
              const Real* times)
      : targets_(targets), march_(march), storage_(storage), times_(times) {
    for (const Index node : targets.nodes()) watched_.push_back({tile_of(node), node});
    std::ranges::sort(watched_, {}, &Watched::tile);
  }

  /// These two are for between runs.
  void look_again() {
    unreached_ = 0;
    for (Watched& each : watched_) {
      each.time = stored_time(each.node);
      unreached_ += each.time == infinity<Real> ? 1 : 0;
    }
    limit_ = targets_.limit([this](Index node) { return stored_time(node); });
  }
  /// Every time before the earliest waiting work is final.
  [[nodiscard]] bool is_done() {
    look_again();
    const double earliest = march_.states().earliest();
    return earliest > limit_ || earliest == infinity<double>;
  }
  [[nodiscard]] Real limit() const { return limit_; }

  bool admits(const Work<Index>& work, unsigned /*worker*/) override {
    // Relaxed: an old limit only costs a visit.
    return work.priority <= limit_.load(std::memory_order_relaxed);
  }

  /// The worker still holds the tile, and so may read its times.
  void visited(const Visit<Real>& visit, double /*priority*/, unsigned /*worker*/) override {
    const auto in_tile = std::ranges::equal_range(watched_, visit.tile.id, {}, &Watched::tile);
    if (in_tile.empty()) return;
    const std::lock_guard lock(mutex_);
    for (Watched& each : in_tile) {
      const Real time = std::abs(times_[each.node]);
      if (time == infinity<Real>) continue;
      if (std::exchange(each.time, time) == infinity<Real>) --unreached_;
      if (targets_.until() == Until::any) limit_ = std::min(limit(), targets_.limit_after(time));
    }
    if (targets_.until() == Until::all && unreached_ == 0)
      limit_ = targets_.limit_after(std::ranges::max(watched_, {}, &Watched::time).time);
  }

 private:
  struct Watched {
    Index tile;
    Index node;
    Real time = infinity<Real>;
  };

  [[nodiscard]] Index tile_of(Index node) const {
    return march_.tiling().id_at(storage_.site(node).at);
  }
  [[nodiscard]] Real stored_time(Index node) const {
    return march_.states().is_stored(tile_of(node)) ? std::abs(times_[node]) : infinity<Real>;
  }

  const Targets<Real>& targets_;
  TileMarch<Real>& march_;
  const Storage& storage_;
  const Real* times_;
  /// It guards the times in `watched_`, and their count.
  std::mutex mutex_;
  std::vector<Watched> watched_;
  Index unreached_ = 0;
  std::atomic<Real> limit_ = infinity<Real>;
};

}  // namespace amarch::solver
