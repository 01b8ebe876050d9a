#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/setup.hpp"

namespace amarch::runtime {

/// Keeps workers within some bins of the earliest unfinished work.
///
/// Each holder of work (a worker or a shared queue) has a floor: the earliest key that it has
/// queued or running. When work changes hands, the receiver lowers its floor before the giver
/// raises its own. A scan could still pass the receiver too early and the giver too late, so every
/// raise first bumps a version, and a scan that sees it change starts again. All of this is
/// sequentially consistent, which that argument needs.
class DriftLimit {
 public:
  DriftLimit(std::optional<unsigned> bins, std::size_t holders)
      : bins_(bins.value_or(0)), floors_(bins ? holders : 0) {}

  /// One thread at a time for each holder.
  void set_floor(std::size_t holder, double key) {
    if (floors_.empty()) return;
    std::atomic<double>& floor = floors_[holder].key;
    const double before = floor.load();
    if (key > before) raises_.fetch_add(1);
    if (key != before) floor.store(key);
  }

  /// The latest key that may start now.
  [[nodiscard]] double horizon(double width) const {
    if (floors_.empty()) return nothing;
    for (;;) {
      const std::uint64_t raises = raises_.load();
      double earliest = nothing;
      for (const Floor& floor : floors_) earliest = std::min(earliest, floor.key.load());
      if (raises != raises_.load()) continue;
      // The half bin absorbs the rounding of keys. An overflow must not hide the earliest bin.
      return bins_ == 0 ? earliest : std::max(earliest, earliest + (bins_ + 0.5) * width);
    }
  }

 private:
  struct alignas(cache_line) Floor {
    std::atomic<double> key = nothing;
  };

  unsigned bins_;
  std::vector<Floor> floors_;
  std::atomic<std::uint64_t> raises_ = 0;
};

}  // namespace amarch::runtime
