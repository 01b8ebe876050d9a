#pragma once

#include <amarch/internal/spin_lock.hpp>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>

#include "engine/ending.hpp"

namespace amarch::runtime {

/// Where workers without work wait: they spin, then yield, then sleep.
///
/// Every sleep has a time limit, so a wake-up that races with falling asleep costs a little
/// parallelism and never progress. That is why the counters here can be relaxed.
class IdleWorkers {
 public:
  explicit IdleWorkers(const Ending& ending) : ending_(ending) {}

  /// Polls until `found()` is true. Returns false if the run ends first.
  bool wait_until(const std::function<bool()>& found);

  /// Says that there is work to spare. Does nothing while some idle worker is awake to find it.
  void wake_one() {
    if (asleep_.load(std::memory_order_relaxed) != 0 &&
        polling_.load(std::memory_order_relaxed) == 0) {
      wake_sleeper();
    }
  }

  /// Once the ending is reached.
  void wake_all();

 private:
  /// Returns whether `wake_one` ended the sleep.
  bool sleep(std::chrono::microseconds limit);
  void wake_sleeper();

  alignas(cache_line) std::atomic<unsigned> asleep_ = 0;
  /// Includes a sleeper that has been told to wake, so that it is told only once.
  alignas(cache_line) std::atomic<unsigned> polling_ = 0;
  const Ending& ending_;
  std::mutex mutex_;
  std::condition_variable alarm_;
  unsigned wake_ups_ = 0;
};

}  // namespace amarch::runtime
