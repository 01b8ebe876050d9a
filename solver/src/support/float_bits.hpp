// Floating-point numbers that are not negative are ordered like their bit patterns.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace amarch::solver {

template <class Real>
inline constexpr Real infinity = std::numeric_limits<Real>::infinity();

template <class Real>
using Bits = std::conditional_t<sizeof(Real) == 8, std::uint64_t, std::uint32_t>;

template <class Real>
Real successor(Real value) {
  return std::bit_cast<Real>(std::bit_cast<Bits<Real>>(value) + 1);
}

template <class Real>
Real predecessor(Real value) {
  return std::bit_cast<Real>(std::bit_cast<Bits<Real>>(value) - 1);
}

/// The smallest number in (low, high] at which a monotone test holds; `high` if it never does.
template <class Real, class Test>
Real first_where(Real low, Real high, const Test& holds) {
  auto below = std::bit_cast<Bits<Real>>(low);
  auto above = std::bit_cast<Bits<Real>>(high);
  while (above - below > 1) {
    const auto middle = below + (above - below) / 2;
    (holds(std::bit_cast<Real>(middle)) ? above : below) = middle;
  }
  return std::bit_cast<Real>(above);
}

}  // namespace amarch::solver
