#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <utility>

#include "float_bits.hpp"
#include "spin_lock.hpp"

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
    return !held_;
  }

  /// Takes the tile for a visit and returns the faces that woke it; nothing if the entry is stale.
  [[nodiscard]] std::optional<unsigned> claim(double priority) {
    const std::lock_guard guard(lock);
    if (held_ || priority != woken_at_) return std::nullopt;
    held_ = true;
    woken_at_ = infinity<double>;
    return std::exchange(woken_faces_, 0);
  }

  /// Ends a visit. Returns the priority to push the tile with if it was woken meanwhile, else +inf.
  [[nodiscard]] double release() {
    const std::lock_guard guard(lock);
    held_ = false;
    return woken_at_;
  }

  runtime::SpinLock lock;
  /// Until this is set, the tile's times count as +inf and its memory is untouched. The holder
  /// writes it under the lock, and may read it without.
  bool stored = false;

 private:
  bool held_ = false;
  std::uint8_t woken_faces_ = 0;
  double woken_at_ = infinity<double>;
};

}  // namespace amarch::solver
