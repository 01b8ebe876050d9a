#include "machine/thread_limit.hpp"

#include <amarch/internal/memory_limit.hpp>

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <shared_mutex>
#include <vector>

namespace amarch::runtime {
namespace {

/// A stack, and the heap that glibc reserves for a thread when it first allocates.
constexpr std::uint64_t address_space_per_thread = std::uint64_t{8 + 64} << 20U;
/// Threads that have just ended may still count against a limit.
constexpr unsigned spare_threads = 2;

/// Starts threads until there are `count` at once or the system refuses, and ends them again. They
/// are plain ones that never allocate, and so leave no heap behind.
unsigned threads_that_start(unsigned count) {
  const auto pass_gate = [](void* gate) -> void* {
    const std::shared_lock passing(*static_cast<std::shared_mutex*>(gate));
    return nullptr;
  };
  std::vector<pthread_t> threads;
  threads.reserve(count);
  std::shared_mutex gate;
  {
    const std::lock_guard closed(gate);
    pthread_t thread = {};
    while (threads.size() < count && pthread_create(&thread, nullptr, pass_gate, &gate) == 0)
      threads.push_back(thread);
  }
  for (const pthread_t thread : threads) pthread_join(thread, nullptr);
  return static_cast<unsigned>(threads.size());
}

/// The most threads that have been seen to start. No lock, which a fork could leave held.
constinit std::atomic<unsigned> proven = 0;
/// Once the limit has been met, one run's probe could take the threads that TBB is about to start
/// for another.
constinit std::atomic<bool> has_met_limit = false;

}  // namespace

ThreadRoom room_for_threads(unsigned wanted, unsigned busy) {
  // Half is left for the arrays.
  const std::uint64_t fitting = unmapped_address_space("/") / 2 / address_space_per_thread;
  const bool fits = wanted <= fitting;
  const unsigned known = proven.load();
  // Threads that ran before have left their heaps for the next ones.
  if (!fits) wanted = std::min(wanted, std::max({1U, known, static_cast<unsigned>(fitting)}));
  if (busy + wanted <= known) return {wanted, fits && !has_met_limit};

  const unsigned started = threads_that_start(wanted + spare_threads);
  if (started < wanted + spare_threads) {
    has_met_limit = true;
    return {std::min(wanted, started), false};
  }
  proven.store(std::max(proven.load(), busy + wanted));
  return {wanted, fits && !has_met_limit};
}

}  // namespace amarch::runtime
