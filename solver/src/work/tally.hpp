#pragma once

#include <amarch/internal/cpu.hpp>

#include <cstdint>

namespace amarch::solver {

/// One worker's updates, kept only when work is counted or progress is reported.
struct alignas(runtime::cache_line) Tally {
  /// Nodes at which the operator ran.
  std::uint64_t evaluated = 0;
  /// Those whose time it changed.
  std::uint64_t written = 0;
  /// Those that had no time before.
  std::uint64_t reached = 0;
};

}  // namespace amarch::solver
