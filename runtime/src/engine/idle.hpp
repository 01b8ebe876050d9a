#pragma once

#include <amarch/internal/cpu.hpp>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "engine/ending.hpp"
#include "machine/team.hpp"

namespace amarch::runtime {

/// Runs a run's threads, and looks after those without work. They spin, then yield, and then leave,
/// so that the host program or another run can have the thread until they are called back. One that
/// must stay sleeps instead.
///
/// The caller's thread always stays, and every sleep has a time limit. So a wake-up that races with
/// leaving or with falling asleep costs a little parallelism and never progress. That is why the
/// counters here can be relaxed.
class IdleWorkers {
 public:
  explicit IdleWorkers(Ending& ending) : ending_(ending) {}

  /// Calls `work(thread)` on each thread, and again each time that one is called back. It returns
  /// when the run ends or `wait_until` says so. What it throws ends the run.
  void run(unsigned threads, const std::function<void(unsigned thread)>& work);

  /// Polls until `found()` is true. Returns false if the run ends first, or if the thread should
  /// leave, which it does only when `may_leave()`.
  bool wait_until(const std::function<bool()>& found, const std::function<bool()>& may_leave);

  /// Says that there is work to spare. Does nothing while some idle worker is about to find it.
  void wake_some() {
    if (is_nobody_looking()) wake();
  }

  /// For a busy worker with nothing to spare that it knows of. Now and then has another look.
  void wake_if_overdue() {
    if (is_nobody_looking() && Clock::now() > overdue_.load(std::memory_order_relaxed)) wake();
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool is_nobody_looking() const {
    return wakeable_.load(std::memory_order_relaxed) &&
           polling_.load(std::memory_order_relaxed) == 0;
  }

  /// Returns whether `wake` ended the sleep.
  bool sleep(std::chrono::microseconds limit);
  void wake();
  void arrive(Team& team);
  void leave(unsigned thread);
  /// These two are for under the lock, after a change.
  void give_up_looking();
  void publish();

  alignas(cache_line) std::atomic<bool> wakeable_ = false;
  std::atomic<Clock::time_point> overdue_;
  /// Includes a sleeper that has been told to wake, so that it is told only once.
  alignas(cache_line) std::atomic<unsigned> polling_ = 0;
  Ending& ending_;

  std::mutex mutex_;
  std::condition_variable alarm_;
  Team* team_ = nullptr;
  unsigned asleep_ = 0;
  unsigned wake_ups_ = 0;
  std::vector<unsigned> absent_;
  /// Threads that have been called, and have not yet come.
  unsigned expected_ = 0;
  /// Doubles for as long as those that come find work.
  std::size_t next_call_ = 1;
};

}  // namespace amarch::runtime
