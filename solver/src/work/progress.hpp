#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Counts the nodes that the front has reached, for the caller's callback. Any thread may call it.
class Progress {
 public:
  Progress(const std::function<void(double)>& callback, Index nodes)
      : callback_(callback), nodes_(nodes), step_(nodes / reports + 1) {}

  [[nodiscard]] bool wanted() const { return static_cast<bool>(callback_); }

  void reach(Index nodes) {
    if (!wanted()) return;
    // Relaxed: the count guards no other data.
    const Index before = reached_.fetch_add(nodes, std::memory_order_relaxed);
    if (before / step_ == (before + nodes) / step_) return;
    // While one worker is in a slow callback, the others carry on.
    const std::unique_lock lock(calling_, std::try_to_lock);
    if (!lock) return;
    const Index reached = std::min(reached_.load(std::memory_order_relaxed), nodes_ - 1);
    callback_(static_cast<double>(reached) / static_cast<double>(nodes_));
  }

  /// After the workers have ended.
  void finish() const {
    if (wanted()) callback_(1);
  }

 private:
  static constexpr Index reports = 1000;

  const std::function<void(double)>& callback_;
  const Index nodes_;
  const Index step_;
  std::atomic<Index> reached_ = 0;
  std::mutex calling_;
};

}  // namespace amarch::solver
