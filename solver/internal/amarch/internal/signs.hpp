// The passes around the solve in `signed_distance`, for a caller who needs obstacles or a limit.
// Each runs on the threads that the options would give the solve.
#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <span>

namespace amarch {

/// 1 at each node, or 0 where `blocked`, which may be empty, is set.
Buffer<float> unit_speeds(std::size_t size, std::span<const bool> blocked,
                          const SolveOptions& options);

/// Negates the distances where the level set is negative.
void give_signs(std::span<double> distances, const Values& level_set, const SolveOptions& options);

/// Marks the infinite times in `mask`, and replaces them by 0. Returns whether there were any.
bool mask_unreached(std::span<double> times, std::span<bool> mask, const SolveOptions& options);

}  // namespace amarch
