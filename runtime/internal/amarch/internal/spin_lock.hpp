#pragma once

#include <atomic>
#include <cstddef>
#include <thread>

namespace amarch::runtime {

/// Two 64-byte lines, because x86 prefetches them in pairs and Apple's are 128 bytes.
inline constexpr std::size_t cache_line = 128;

inline void cpu_relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

/// For sections of about a microsecond. Waiters soon yield, since the holder may have no CPU.
class SpinLock {
 public:
  bool try_lock() {
    return !held_.load(std::memory_order_relaxed) &&
           !held_.exchange(true, std::memory_order_acquire);
  }

  void lock() {
    for (int spins = 0; !try_lock();) {
      if (spins < spins_before_yield) {
        ++spins;
        cpu_relax();
      } else {
        std::this_thread::yield();
      }
    }
  }

  void unlock() { held_.store(false, std::memory_order_release); }

 private:
  static constexpr int spins_before_yield = 128;
  std::atomic<bool> held_ = false;
};

}  // namespace amarch::runtime
