#pragma once

#include <amarch/internal/spin_lock.hpp>
#include <amarch/scheduler_options.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <thread>

#include "machine/topology.hpp"

namespace amarch::runtime {

/// What belongs to one worker, for its own thread alone.
class WorkerContext {
 public:
  WorkerContext(unsigned worker, std::uint64_t stress_seed)
      : index(worker),
        stressed_(stress_seed != 0),
        state_((stress_seed * 0x2545F4914F6CDD1DULL) ^ (0x9E3779B97F4A7C15ULL * (worker + 1))) {}

  /// Uniform below `bound`, which is under 2^32. Knuth's MMIX generator, high bits only.
  std::size_t random_below(std::size_t bound) {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return static_cast<std::size_t>(((state_ >> 32) * bound) >> 32);
  }

  /// Marks a place where another worker may overtake this one. In stress mode, lets it.
  void racy_point() {
    if (!stressed_) [[likely]] {
      return;
    }
    const std::size_t draw = random_below(256);
    if (draw == 0) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    } else if (draw < 16) {
      std::this_thread::yield();
    } else if (draw < 64) {
      for (std::size_t pause = 0; pause < draw; ++pause) cpu_relax();
    }
  }

  void count_chunk(std::size_t items) {
    ++counters.chunks;
    items_in_chunks += items;
  }

  const unsigned index;
  Counters counters;
  std::uint64_t items_in_chunks = 0;

 private:
  bool stressed_;
  std::uint64_t state_;
};

inline std::uint64_t& in_tier(StealCounts& counts, Tier tier) {
  if (tier == Tier::cache) return counts.cache;
  return tier == Tier::node ? counts.node : counts.remote;
}

}  // namespace amarch::runtime
