#pragma once

#include <amarch/internal/spin_lock.hpp>

#include <atomic>
#include <cstddef>

#include "bins/bins.hpp"

namespace amarch::runtime {

/// Bins behind a lock, whose earliest key can be read without it.
struct alignas(cache_line) SharedBins {
  SharedBins(std::size_t chunk_size, BinOrder order) : bins(chunk_size, order) {}

  /// Any thread. Relaxed: only a hint of where to look, checked again under the lock.
  [[nodiscard]] double advertised() const { return earliest_.load(std::memory_order_relaxed); }

  /// Under the lock, after a change. Writes only news, since readers share the line.
  void advertise() {
    if (advertised() != bins.earliest())
      earliest_.store(bins.earliest(), std::memory_order_relaxed);
  }

  SpinLock lock;
  Bins bins;

 private:
  alignas(cache_line) std::atomic<double> earliest_ = nothing;
};

}  // namespace amarch::runtime
