// How enumerations are spelt, on the command line and in reports alike.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "commands.hpp"

namespace amarch::cli {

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
inline constexpr auto names<BinOrder> = std::array{"fifo", "lifo"};
template <>
inline constexpr auto names<Steal> = std::array{"numa", "random", "none"};
template <>
inline constexpr auto names<Precision> = std::array{"f64", "f32"};
template <>
inline constexpr auto names<ModelKind> =
    std::array{"constant", "gradient", "checkerboard", "random", "maze", "layered"};

template <class Enum>
std::string_view name_of(Enum value) {
  return names<Enum>.at(static_cast<std::size_t>(value));
}

}  // namespace amarch::cli
