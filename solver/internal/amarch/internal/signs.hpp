#pragma once

#include <amarch/problem.hpp>

#include <span>

namespace amarch {

/// The last step of `signed_distance`, for a caller who needs obstacles or a limit in the solve.
void give_signs(std::span<double> distances, const Values& level_set);

}  // namespace amarch
