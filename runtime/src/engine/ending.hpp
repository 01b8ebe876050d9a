#pragma once

#include <amarch/internal/cpu.hpp>
#include <amarch/scheduler.hpp>

#include <atomic>
#include <cstdint>
#include <exception>
#include <mutex>
#include <utility>

namespace amarch::runtime {

/// Tells workers that a run is over, and keeps the first failure for the caller. The same word asks
/// them to break off their batches, so that a body's loop has only one thing to watch.
class alignas(cache_line) Ending {
 public:
  /// Relaxed: results reach the caller when the threads are joined.
  [[nodiscard]] bool reached() const {
    return (signals_.load(std::memory_order_relaxed) & ended) != 0;
  }
  void finish() { signals_.fetch_or(ended, std::memory_order_relaxed); }

  /// Release and acquire: a batch that starts too late for this sees what came before it.
  void interrupt_batches() { signals_.fetch_add(2 * ended, std::memory_order_release); }
  /// Comes with the next `interrupt_batches`, and at once if the run has ended.
  [[nodiscard]] detail::Interruption watch() const {
    return {signals_, signals_.load(std::memory_order_acquire) & ~ended};
  }

  void fail(std::exception_ptr error) {
    const std::lock_guard lock(mutex_);
    if (!error_) error_ = std::move(error);
    finish();
  }

  /// After the workers have returned.
  void rethrow_failure() {
    const std::lock_guard lock(mutex_);
    if (error_) std::rethrow_exception(error_);
  }

 private:
  static constexpr std::uint64_t ended = 1;

  std::atomic<std::uint64_t> signals_ = 0;
  std::mutex mutex_;
  std::exception_ptr error_;
};

}  // namespace amarch::runtime
