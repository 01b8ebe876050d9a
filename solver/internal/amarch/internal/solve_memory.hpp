#pragma once

#include <amarch/solve.hpp>

#include <cstddef>

namespace amarch {

/// The memory that a solve holds for each node, with its times but without the caller's model.
/// `time_size` is 4 or 8, and `sources` counts the point sources in one field. `verified` adds what
/// `residual` needs while the times are still held.
std::size_t solve_bytes_per_node(std::size_t time_size, const SolveOptions& options,
                                 std::size_t sources, bool verified = false);

}  // namespace amarch
