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
constexpr std::chrono::microseconds longest_absence = 5ms;

}  // namespace

void IdleWorkers::run(unsigned threads, const std::function<void(unsigned)>& work) {
  absent_.reserve(threads);
  expected_ = std::max(threads, 1U);
  run_team(threads, [&](unsigned thread, Team& team) {
    arrive(team);
    try {
      if (!ending_.reached()) work(thread);
    } catch (...) {
      ending_.fail(std::current_exception());
    }
    leave(thread);
  });
}

void IdleWorkers::arrive(Team& team) {
  const std::lock_guard lock(mutex_);
  team_ = &team;
  --expected_;
  publish();
}

/// Last of all, since another thread may take this one's place at once.
void IdleWorkers::leave(unsigned thread) {
  // The lock also orders this after a sleeper's last look at the ending.
  const std::lock_guard lock(mutex_);
  if (ending_.reached()) return alarm_.notify_all();
  absent_.push_back(thread);
  next_call_ = 1;
  give_up_looking();
}

/// Work may still lie in a running batch, whose worker will then share it and call for help.
void IdleWorkers::give_up_looking() {
  overdue_.store(Clock::now() + longest_absence, std::memory_order_relaxed);
  publish();
  ending_.interrupt_batches();
}

void IdleWorkers::publish() {
  const bool wakeable = asleep_ > 0 || (expected_ == 0 && !absent_.empty());
  if (wakeable != wakeable_.load(std::memory_order_relaxed))
    wakeable_.store(wakeable, std::memory_order_relaxed);
}

bool IdleWorkers::wait_until(const std::function<bool()>& found,
                             const std::function<bool()>& may_leave) {
  polling_.fetch_add(1, std::memory_order_relaxed);
  int polls = 0;
  auto limit = shortest_sleep;
  bool leaving = false;
  while (!leaving && !ending_.reached() && !found()) {
    if (polls < spinning_polls) {
      for (int pause = 0; pause < pauses_per_poll; ++pause) cpu_relax();
      ++polls;
    } else if (polls < spinning_polls + yielding_polls) {
      std::this_thread::yield();
      ++polls;
    } else if (may_leave()) {
      leaving = true;
    } else if (sleep(limit)) {
      polls = 0;
    } else {
      limit = std::min(2 * limit, longest_sleep);
    }
  }
  polling_.fetch_sub(1, std::memory_order_relaxed);
  return !leaving && !ending_.reached();
}

bool IdleWorkers::sleep(std::chrono::microseconds limit) {
  std::unique_lock lock(mutex_);
  polling_.fetch_sub(1, std::memory_order_relaxed);
  ++asleep_;
  give_up_looking();
  alarm_.wait_for(lock, limit, [this] { return wake_ups_ > 0 || ending_.reached(); });
  if (wake_ups_ > 0) {
    --wake_ups_;
    return true;
  }
  --asleep_;
  polling_.fetch_add(1, std::memory_order_relaxed);
  publish();
  return false;
}

void IdleWorkers::wake() {
  const std::lock_guard lock(mutex_);
  if (asleep_ > 0) {
    --asleep_;
    polling_.fetch_add(1, std::memory_order_relaxed);
    ++wake_ups_;
    alarm_.notify_one();
  } else if (expected_ == 0) {
    for (; expected_ < next_call_ && !absent_.empty(); ++expected_) {
      team_->call(absent_.back());
      absent_.pop_back();
    }
    next_call_ = std::max<std::size_t>(1, 2 * std::size_t{expected_});
  }
  publish();
}

}  // namespace amarch::runtime
