#pragma once

#include <cstddef>

namespace amarch::solver {

/// A grid up to this size stays in the caches, and prefetching would only cost time.
inline constexpr std::ptrdiff_t cached_nodes = std::ptrdiff_t{1} << 18;

}  // namespace amarch::solver
