#pragma once

#include <amarch/internal/spin_lock.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <utility>

#include "support/float_bits.hpp"

namespace amarch::solver {

/// Who holds a tile, and why it needs another visit. Any thread may call any method.
///
/// The lock also guards the tile's times: the holder takes it to write them, and its neighbours to
/// read its faces. So the kernels can use plain vector loads and stores. Nobody holds two locks.
class TileState {
 public:
  /// Notes that a time across `faces` fell to `time`. Returns whether the caller must push the
  /// tile.
  [[nodiscard]] bool wake(double time, unsigned faces) {
    const std::lock_guard guard(lock);
    woken_faces_ |= faces;
    if (time >= woken_at_) return false;
    woken_at_ = time;
    return !held();
  }

  /// The priority that the tile should be pushed with now; +inf if it should not be.
  [[nodiscard]] double due() {
    const std::lock_guard guard(lock);
    return held() ? infinity<double> : woken_at_;
  }

  /// If this tile has work from before `time`, notes that its neighbour across `face` waits for it.
  [[nodiscard]] bool holds_up(std::size_t face, double time) {
    const std::lock_guard guard(lock);
    if (std::min(woken_at_, held_at_) >= time) return false;
    waiting_faces_ |= 1U << face;
    return true;
  }

  /// Takes the tile for a visit and returns the faces that woke it; nothing if the entry is stale.
  [[nodiscard]] std::optional<unsigned> claim(double priority) {
    const std::lock_guard guard(lock);
    if (held() || priority != woken_at_) return std::nullopt;
    held_at_ = std::exchange(woken_at_, infinity<double>);
    return std::exchange(woken_faces_, 0);
  }

  /// Ends a visit, and returns the faces whose neighbours waited for it. The caller must push those
  /// and this tile, if they are due.
  [[nodiscard]] unsigned release() {
    const std::lock_guard guard(lock);
    held_at_ = infinity<double>;
    return std::exchange(waiting_faces_, 0);
  }

  runtime::SpinLock lock;
  /// Until this is set, the tile's times count as +inf and its memory is untouched. The holder
  /// writes it under the lock, and may read it without.
  bool stored = false;

 private:
  [[nodiscard]] bool held() const { return held_at_ < infinity<double>; }

  std::uint8_t woken_faces_ = 0;
  std::uint8_t waiting_faces_ = 0;
  double woken_at_ = infinity<double>;
  /// The priority of the visit under way.
  double held_at_ = infinity<double>;
};

}  // namespace amarch::solver
