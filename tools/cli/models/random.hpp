#pragma once

#include <cstdint>

namespace amarch::cli {

/// Random numbers looked up by key and not drawn in sequence, from SplitMix64's mixing function.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed)) {}

  /// An independent generator for each key.
  Random operator[](std::int64_t key) const {
    return Random(state_ ^ static_cast<std::uint64_t>(key));
  }

  /// In [0, 1).
  [[nodiscard]] double unit() const { return static_cast<double>(state_ >> 11U) * 0x1p-53; }
  [[nodiscard]] double between(double low, double high) const {
    return low + (high - low) * unit();
  }
  [[nodiscard]] std::uint64_t below(std::uint64_t count) const { return state_ % count; }

 private:
  static std::uint64_t mix(std::uint64_t bits) {
    bits += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace amarch::cli
