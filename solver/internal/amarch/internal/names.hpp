// How enumerations are spelt: in messages, on the command line, in reports and in Python.
#pragma once

#include <amarch/solve.hpp>

#include <array>
#include <cstddef>
#include <string_view>

namespace amarch {

/// The names of an enumeration's values, in the order of their declaration.
template <class Enum>
inline constexpr auto names = nullptr;

template <>
inline constexpr auto names<Schedule> = std::array{"amm", "fmm", "fim", "fsm", "topological"};
template <>
inline constexpr auto names<Grain> = std::array{"tile", "node"};
template <>
inline constexpr auto names<Operator> = std::array{"exact", "newton", "rearranged", "naive"};
template <>
inline constexpr auto names<Tracking> = std::array{"decrease", "change"};
template <>
inline constexpr auto names<Until> = std::array{"all", "any"};
template <>
inline constexpr auto names<BinOrder> = std::array{"fifo", "lifo"};
template <>
inline constexpr auto names<Steal> = std::array{"numa", "random", "none"};

template <class Enum>
std::string_view name_of(Enum value) {
  return names<Enum>.at(static_cast<std::size_t>(value));
}

}  // namespace amarch
