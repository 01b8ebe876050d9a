// How the program's own enumerations are spelt.
#pragma once

#include <amarch/internal/names.hpp>

#include "frontend/shell/commands.hpp"

namespace amarch {

template <>
inline constexpr auto names<cli::Precision> = std::array{"f64", "f32"};
template <>
inline constexpr auto names<cli::ModelKind> =
    std::array{"constant", "gradient", "checkerboard", "random", "maze", "layered"};

}  // namespace amarch
