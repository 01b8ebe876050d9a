#pragma once

#include <amarch/internal/cpu.hpp>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>

namespace amarch::graphs {

/// The nanoseconds that a cache line takes from one core to another, for a simulation's `line`. Two
/// threads take turns to count, so it needs two idle CPUs.
inline double measure_line_cost() {
  constexpr std::int64_t warm_up = 20'000;
  constexpr std::int64_t turns = 100'000;
  alignas(runtime::cache_line) std::atomic<std::int64_t> count = 0;
  const auto take_turns = [&count](std::int64_t first, std::int64_t end) {
    for (std::int64_t turn = first; turn < end; turn += 2) {
      while (count.load(std::memory_order_acquire) != turn) continue;
      count.store(turn + 1, std::memory_order_release);
    }
  };
  const std::jthread other(take_turns, 1, warm_up + turns);
  take_turns(0, warm_up);
  const auto start = std::chrono::steady_clock::now();
  take_turns(warm_up, warm_up + turns);
  const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
  return taken.count() / turns;
}

}  // namespace amarch::graphs
