// A lock and a variable for what the workers of a scheduler share. On real threads they are just
// that. In a simulation they also charge their users for waiting, and for each cache line that must
// come from another core, so a scheduler that is built from them is simulated fairly.
#pragma once

#include <atomic>
#include <bitset>
#include <cstddef>

namespace amarch {

/// Private: any release may change it.
namespace detail {

/// What a simulation remembers of a lock, in virtual time.
struct LockHistory {
  double busy_until = 0;
  /// The last stretch before that in which it was free, and whether the holder is using it.
  double gap_start = 0;
  double gap_end = 0;
  bool is_in_gap = false;
  int holder = -1;
  int previous_holder = -1;
};

/// And of a variable: the workers that have it in their caches.
struct ValueHistory {
  std::bitset<256> readers;
  int writer = -1;
};

extern std::atomic<unsigned> simulations_running;

inline bool may_be_simulated() {
  return simulations_running.load(std::memory_order_relaxed) != 0;
}

/// These do nothing unless the calling thread is playing a simulated worker.
bool simulate_lock(LockHistory& lock, bool waits);
void simulate_use(const LockHistory& lock, std::size_t lines);
void simulate_unlock(LockHistory& lock);
void simulate_access(ValueHistory& value, bool writes);

}  // namespace detail

/// For sections of about a microsecond. Waiters soon yield, since the holder may have no CPU.
class SpinLock {
 public:
  bool try_lock() {
    return (!detail::may_be_simulated() || detail::simulate_lock(history_, false)) && take();
  }

  void lock() {
    if (detail::may_be_simulated()) detail::simulate_lock(history_, true);
    if (!take()) wait_and_take();
  }

  /// Tells a simulation that the holder uses about this many cache lines of what the lock guards.
  /// They must be fetched if another worker held it last.
  void uses_lines(std::size_t count) const {
    if (detail::may_be_simulated()) detail::simulate_use(history_, count);
  }

  void unlock() {
    if (detail::may_be_simulated()) detail::simulate_unlock(history_);
    held_.store(false, std::memory_order_release);
  }

 private:
  bool take() {
    return !held_.load(std::memory_order_relaxed) &&
           !held_.exchange(true, std::memory_order_acquire);
  }
  void wait_and_take();

  std::atomic<bool> held_ = false;
  detail::LockHistory history_;
};

/// A value that any worker may read without a lock, such as a queue's earliest priority. Accesses
/// are relaxed, so it only says where to look: check again under the lock. It has cache lines of
/// its own.
template <class Value>
class alignas(128) SharedHint {
 public:
  explicit SharedHint(Value value) : value_(value) {}

  [[nodiscard]] Value load() const {
    if (detail::may_be_simulated()) detail::simulate_access(history_, false);
    return value_.load(std::memory_order_relaxed);
  }

  /// Writes only news, since a write takes the line from every reader.
  void store(Value value) {
    if (load() == value) return;
    if (detail::may_be_simulated()) detail::simulate_access(history_, true);
    value_.store(value, std::memory_order_relaxed);
  }

 private:
  std::atomic<Value> value_;
  mutable detail::ValueHistory history_;
};

}  // namespace amarch
