// The baseline that the schedulers are measured against: the bulk-synchronous delta-stepping of
// Meyer and Sanders, with the bucket fusion of Zhang and others.
//
// Each thread pushes into its own buckets. In a round, the threads share out the earliest bucket,
// each starting with its own part. A thread then goes on alone with what it has pushed back into
// that bucket, as long as that is little: this is the fusion, which saves most rounds on roads.
#pragma once

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <thread>
#include <vector>

#include "graphs/search.hpp"

namespace amarch::graphs {

class SpinBarrier {
 public:
  explicit SpinBarrier(unsigned threads) : threads_(threads) {}

  void arrive_and_wait() {
    constexpr std::uint64_t spins_before_yield = 1024;
    const std::uint64_t all = (arrivals_.fetch_add(1) / threads_ + 1) * threads_;
    for (std::uint64_t spins = 0; arrivals_.load() < all; ++spins) {
      runtime::cpu_relax();
      if (spins >= spins_before_yield) std::this_thread::yield();
    }
  }

 private:
  alignas(runtime::cache_line) std::atomic<std::uint64_t> arrivals_ = 0;
  unsigned threads_;
};

/// A new thread may start on its maker's CPU, and stay there for all of a short run.
inline void move_to_other_cpus([[maybe_unused]] std::jthread& thread) {
#ifdef __linux__
  cpu_set_t others;
  if (sched_getaffinity(0, sizeof others, &others) != 0) return;
  CPU_CLR(sched_getcpu(), &others);
  if (CPU_COUNT(&others) > 0)
    pthread_setaffinity_np(thread.native_handle(), sizeof others, &others);
#endif
}

template <class Stored>
class DeltaStepping {
 public:
  DeltaStepping(Search<Stored>& search, unsigned threads, double width)
      : barrier_(threads),
        search_(search),
        shift_(checked_logarithm(width)),
        ring_mask_(std::bit_ceil((Distance{search.graph().longest_arc()} >> shift_) + 2) - 1),
        parts_(threads) {
    if (ring_mask_ >= std::size_t{1} << 24U)
      throw std::invalid_argument("the baseline's buckets are too narrow for the longest arc");
    for (Part& part : parts_) part.buckets.resize(ring_mask_ + 1);
  }

  /// Returns the seconds taken, without the time to start and join the threads.
  double run() {
    std::vector<std::jthread> helpers;
    for (unsigned thread = 1; thread < parts_.size(); ++thread) {
      helpers.emplace_back([this, thread] {
        barrier_.arrive_and_wait();
        work(thread);
      });
      move_to_other_cpus(helpers.back());
    }
    barrier_.arrive_and_wait();
    const auto start = std::chrono::steady_clock::now();
    search_.restart(static_cast<unsigned>(parts_.size()));
    parts_[0].buckets[0].push_back({search_.source(), 0});
    work(0);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

 private:
  static constexpr std::size_t block = 128;
  static constexpr std::size_t most_fused = 1000;

  struct Pushed {
    Vertex vertex;
    Stored distance;
  };
  using Bucket = std::vector<Pushed>;

  struct alignas(runtime::cache_line) Part {
    /// A ring: no push lands further ahead than the longest arc.
    std::vector<Bucket> buckets;
    Bucket fused;
    /// What the other threads read, and how much of it has been taken.
    alignas(runtime::cache_line) Bucket shared;
    std::atomic<std::size_t> taken = 0;
    Distance earliest = 0;
  };

  static int checked_logarithm(double width) {
    if (!(width >= 1) || width >= 0x1p63 || width != std::ldexp(1.0, std::ilogb(width)))
      throw std::invalid_argument("the baseline needs a bin width that is 1, 2, 4, 8 or the like");
    return std::ilogb(width);
  }

  void work(unsigned thread) {
    Part& own = parts_[thread];
    for (Distance current = 0;;) {
      own.earliest = earliest_bucket(own, current);
      barrier_.arrive_and_wait();
      current = std::ranges::min_element(parts_, {}, &Part::earliest)->earliest;
      if (current == unreached) return;
      Bucket& bucket = own.buckets[current & ring_mask_];
      own.shared.clear();
      own.shared.swap(bucket);
      own.taken = 0;
      barrier_.arrive_and_wait();

      for (std::size_t offset = 0; offset < parts_.size(); ++offset) {
        Part& part = parts_[(thread + offset) % parts_.size()];
        const std::span<const Pushed> all = part.shared;
        for (std::size_t first = 0; (first = part.taken.fetch_add(block)) < all.size();)
          visit(all.subspan(first, std::min(block, all.size() - first)), thread);
      }
      while (!bucket.empty() && bucket.size() < most_fused) {
        own.fused.clear();
        own.fused.swap(bucket);
        visit(own.fused, thread);
      }
    }
  }

  [[nodiscard]] Distance earliest_bucket(const Part& part, Distance from) const {
    for (Distance number = from; number <= from + ring_mask_; ++number)
      if (!part.buckets[number & ring_mask_].empty()) return number;
    return unreached;
  }

  void visit(std::span<const Pushed> items, unsigned thread) {
    const auto push = [buckets = parts_[thread].buckets.data(), shift = shift_, mask = ring_mask_](
                          Vertex vertex, Stored distance) {
      buckets[(Distance{distance} >> shift) & mask].push_back({vertex, distance});
    };
    while (!items.empty()) {
      const Pushed item = items.front();
      items = items.subspan(1);
      search_.prefetch([&](std::size_t skipping) {
        return skipping < items.size() ? std::optional(items[skipping].vertex) : std::nullopt;
      });
      search_.visit(item.vertex, item.distance, thread, push);
    }
  }

  SpinBarrier barrier_;
  Search<Stored>& search_;
  int shift_;
  std::size_t ring_mask_;
  std::vector<Part> parts_;
};

}  // namespace amarch::graphs
