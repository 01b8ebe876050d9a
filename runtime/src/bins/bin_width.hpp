// Maps priorities to bins, at a fixed width or at one that follows the work.
//
// Narrow bins leave chunks half empty and workers searching; wide ones run items too early. The
// adaptive width aims between the two, at a few chunks for each worker in each bin. It is a power
// of two, so that the bins of one width nest in those of another.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {

/// The start of the priority's bin: never `nothing`, and never -0, whose bits differ from 0's.
/// At width 0, each priority has a bin to itself.
inline double bin_key(double priority, double width) {
  const double position = priority / width;
  if (!(std::abs(position) < 0x1p52)) {
    return std::min(priority, std::numeric_limits<double>::max()) + 0.0;
  }
  // std::floor is a library call on baseline x86-64.
  auto index = static_cast<std::int64_t>(position);
  index -= static_cast<std::int64_t>(static_cast<double>(index) > position);
  return static_cast<double>(index) * width;
}

/// Shared by all workers. Relaxed: any width is correct, and a stale one is only slower.
class alignas(cache_line) BinWidth {
 public:
  BinWidth(const Setup& setup, std::size_t chunk_size);

  [[nodiscard]] double get() const { return width_.load(std::memory_order_relaxed); }

 private:
  friend class WidthTuner;

  std::atomic<double> width_;
  bool adaptive_;
  std::size_t target_items_;
};

/// Watches one worker's batches, and now and then corrects the shared width.
class WidthTuner {
 public:
  explicit WidthTuner(BinWidth& width) : shared_(width) {}

  void observe(double key, Entries batch);

 private:
  struct Window {
    double lowest = nothing;
    double highest = -nothing;
    double last_key = -nothing;
    std::size_t items = 0;
    std::size_t bins = 0;
  };

  void correct_width();

  BinWidth& shared_;
  Window window_;
};

}  // namespace amarch::runtime
