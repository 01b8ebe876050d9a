#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <random>

namespace amarch::test {

/// How many seeds a property test tries. ThreadSanitizer is fifteen times slower, and sees a race
/// without the luck of hitting it.
constexpr std::uint64_t seeds(std::uint64_t count) {
#ifdef AMARCH_THREAD_SANITIZER
  count /= 3;
#endif
  return count;
}

/// Seeded draws. The standard's distributions differ between libraries, so these avoid them.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  /// Both ends are included.
  std::int64_t between(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(engine_() % static_cast<std::uint64_t>(high - low + 1));
  }

  double uniform(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }

  /// Spread over the powers of two from 2^low to 2^high, with no call that could round differently.
  double magnitude(int low, int high) {
    const auto exponent = static_cast<int>(between(low, high - 1));
    return std::ldexp(uniform(1, 2), exponent);
  }

  bool chance(double probability) { return uniform(0, 1) < probability; }

  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[between(0, static_cast<std::int64_t>(choices.size()) - 1)];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace amarch::test
