#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// Notices a tile that is visited again and again. rescue.hpp says why that happens.
class Patience {
 public:
  explicit Patience(Index tiles) : visits_(static_cast<std::size_t>(tiles)) {}

  /// For the tile's holder, or between runs.
  void count_visit(Index tile) {
    // Relaxed: the flag guards no data, and a few more visits do no harm.
    if (++visits_[static_cast<std::size_t>(tile)] > most_visits_)
      is_lost_.store(true, std::memory_order_relaxed);
  }

  /// Any thread may ask.
  [[nodiscard]] bool is_lost() const { return is_lost_.load(std::memory_order_relaxed); }

  /// These three are for between runs.
  [[nodiscard]] bool was_visited(Index tile) const {
    return visits_[static_cast<std::size_t>(tile)] != 0;
  }
  void renew() {
    std::ranges::fill(visits_, 0);
    is_lost_ = false;
  }
  void double_it() { most_visits_ *= 2; }

 private:
  std::vector<std::uint32_t> visits_;
  /// Well above what a tile needs where the speed jumps at every node.
  std::uint64_t most_visits_ = 48;
  std::atomic<bool> is_lost_ = false;
};

}  // namespace amarch::solver
