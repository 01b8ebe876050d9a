#pragma once

#include <amarch/buffer.hpp>

#include <cstddef>
#include <span>

namespace amarch::bench {

/// The least that a solve must do: read each speed, apply the exact operator once in full vectors,
/// and write fresh output. It streams in memory order, so its values are no solution.
Buffer<double> stream_updates(std::span<const float> speeds, std::size_t axes, bool equal_spacing,
                              unsigned threads);

}  // namespace amarch::bench
