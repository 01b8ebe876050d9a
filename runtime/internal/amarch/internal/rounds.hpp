// Bulk-synchronous loops on the same threads as the schedulers.
#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>

namespace amarch::runtime {

using Piece = std::function<void(std::size_t piece, unsigned worker)>;

/// Calls `plan()` for the number of pieces in a round, runs them in parallel, and repeats until it
/// returns 0. `plan` runs alone, on any worker. Throws the first exception, or `Stopped`.
/// Under a `VirtualTime`, the workers are simulated.
void run_rounds(unsigned threads, const std::stop_token& stop,
                const std::function<std::size_t()>& plan, const Piece& piece);

/// A single round.
void run_pieces(unsigned threads, const std::stop_token& stop, std::size_t count,
                const Piece& piece);

}  // namespace amarch::runtime
