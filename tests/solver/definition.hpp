// The exact operator written straight from its definition, sharing no code with the library.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace amarch::test {

template <class Real>
inline constexpr Real inf = std::numeric_limits<Real>::infinity();

template <class Real, std::size_t Dims>
Real defined_update(const std::array<Real, Dims>& a, const std::array<Real, Dims>& ratio,
                    Real step) {
  using Bits = std::conditional_t<sizeof(Real) == 8, std::uint64_t, std::uint32_t>;
  Bits below = 0;
  auto above = std::bit_cast<Bits>(inf<Real>);
  while (above - below > 1) {
    const Bits middle = below + (above - below) / 2;
    Real alpha = 0;
    for (std::size_t k = 0; k < Dims; ++k) {
      const Real p = std::max(std::bit_cast<Real>(middle) - a[k], Real{0}) * ratio[k];
      alpha += p * p;
    }
    (alpha >= step * step ? above : below) = middle;
  }
  return std::bit_cast<Real>(above);
}

}  // namespace amarch::test
