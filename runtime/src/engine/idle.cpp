#include "engine/idle.hpp"

#include <algorithm>
#include <thread>

namespace amarch::runtime {
namespace {

using namespace std::chrono_literals;

constexpr int spinning_polls = 16;
constexpr int pauses_per_poll = 16;
constexpr int yielding_polls = 128;
constexpr std::chrono::microseconds shortest_sleep = 100us;
constexpr std::chrono::microseconds longest_sleep = 10ms;

}  // namespace

bool IdleWorkers::wait_until(const std::function<bool()>& found) {
  polling_.fetch_add(1, std::memory_order_relaxed);
  int polls = 0;
  auto limit = shortest_sleep;
  while (!ending_.reached() && !found()) {
    if (polls < spinning_polls) {
      for (int pause = 0; pause < pauses_per_poll; ++pause) cpu_relax();
      ++polls;
    } else if (polls < spinning_polls + yielding_polls) {
      std::this_thread::yield();
      ++polls;
    } else if (sleep(limit)) {
      polls = 0;
    } else {
      limit = std::min(2 * limit, longest_sleep);
    }
  }
  polling_.fetch_sub(1, std::memory_order_relaxed);
  return !ending_.reached();
}

bool IdleWorkers::sleep(std::chrono::microseconds limit) {
  std::unique_lock lock(mutex_);
  polling_.fetch_sub(1, std::memory_order_relaxed);
  asleep_.fetch_add(1, std::memory_order_relaxed);
  alarm_.wait_for(lock, limit, [this] { return wake_ups_ > 0 || ending_.reached(); });
  if (wake_ups_ > 0) {
    --wake_ups_;
    return true;
  }
  asleep_.fetch_sub(1, std::memory_order_relaxed);
  polling_.fetch_add(1, std::memory_order_relaxed);
  return false;
}

void IdleWorkers::wake_sleeper() {
  {
    const std::lock_guard lock(mutex_);
    if (asleep_.load(std::memory_order_relaxed) == 0) return;
    asleep_.fetch_sub(1, std::memory_order_relaxed);
    polling_.fetch_add(1, std::memory_order_relaxed);
    ++wake_ups_;
  }
  alarm_.notify_one();
}

void IdleWorkers::wake_all() {
  // The lock orders this after a sleeper's last look at the ending.
  const std::lock_guard lock(mutex_);
  alarm_.notify_all();
}

}  // namespace amarch::runtime
