#pragma once

#include <amarch/internal/spin_lock.hpp>

#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

namespace amarch::runtime {

/// Tells workers that a run is over, and keeps the first failure for the caller.
class alignas(cache_line) Ending {
 public:
  /// Relaxed throughout: results reach the caller when the threads are joined.
  [[nodiscard]] bool reached() const { return reached_.load(std::memory_order_relaxed); }
  [[nodiscard]] const std::atomic<bool>& flag() const { return reached_; }
  void finish() { reached_.store(true, std::memory_order_relaxed); }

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
  std::atomic<bool> reached_ = false;
  std::mutex mutex_;
  std::exception_ptr error_;
};

}  // namespace amarch::runtime
