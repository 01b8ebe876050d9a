#pragma once

#include <amarch/internal/cpu.hpp>

#include <atomic>
#include <chrono>
#include <cstdint>

#include "engine/ending.hpp"

namespace amarch::runtime {

/// Keeps a young run on the caller's thread while it has only a few quick items. Two threads would
/// take each other's cache lines for those, and be slower than one.
///
/// The other threads wait until the items are many or turn out to be slow, and never for long. It
/// only delays them, so all is relaxed.
class alignas(cache_line) StartGate {
 public:
  StartGate(bool wanted, std::int64_t items) : is_open_(!wanted || items >= many_items) {}

  [[nodiscard]] bool is_open() const { return is_open_.load(std::memory_order_relaxed); }

  /// For the caller's thread, after a batch.
  void note_progress(std::uint64_t items_run, std::int64_t items_waiting) {
    items_run_.store(items_run, std::memory_order_relaxed);
    if (items_waiting >= many_items) is_open_.store(true, std::memory_order_relaxed);
  }

  /// For the others.
  void wait(const Ending& ending) {
    using Clock = std::chrono::steady_clock;
    for (int looks = 0; looks < most_looks && !is_open(); ++looks) {
      const std::uint64_t before = items_run_.load(std::memory_order_relaxed);
      for (const auto next = Clock::now() + between_looks; Clock::now() < next; cpu_relax())
        if (ending.reached()) return;
      if (items_run_.load(std::memory_order_relaxed) - before < quick_items_between_looks) break;
    }
    is_open_.store(true, std::memory_order_relaxed);
  }

 private:
  static constexpr std::int64_t many_items = 1024;
  static constexpr std::chrono::microseconds between_looks{20};
  /// Each of them then takes no longer than a few cache lines would.
  static constexpr std::uint64_t quick_items_between_looks = 64;
  static constexpr int most_looks = 50;

  std::atomic<bool> is_open_;
  std::atomic<std::uint64_t> items_run_ = 0;
};

}  // namespace amarch::runtime
