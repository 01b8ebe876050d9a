#pragma once

#include <amarch/internal/cpu.hpp>

#include <cstddef>

#include "bins/bins.hpp"

namespace amarch::runtime {

/// Bins behind a lock, whose earliest key can be read without it.
struct alignas(cache_line) SharedBins {
  SharedBins(std::size_t chunk_size, BinOrder order) : bins(chunk_size, order) {}

  /// Any thread.
  [[nodiscard]] double advertised() const { return earliest_.load(); }

  /// Under the lock, after a change.
  void advertise() { earliest_.store(bins.earliest()); }

  /// For a simulation: the lines of the tree and of a chunk's links, which any change touches.
  static constexpr std::size_t lines_for_bins = 4;

  SpinLock lock;
  Bins bins;

 private:
  SharedHint<double> earliest_{nothing};
};

}  // namespace amarch::runtime
