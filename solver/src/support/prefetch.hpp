#pragma once

#include <cstddef>

namespace amarch::solver {

/// A grid up to this size stays in the caches, and prefetching would only cost time.
inline constexpr std::ptrdiff_t cached_nodes = std::ptrdiff_t{1} << 18;

/// Asks for some values in the second-level cache.
template <class Value>
[[gnu::always_inline]] inline void prefetch_run(const Value* first, std::ptrdiff_t count) {
  constexpr std::ptrdiff_t per_line = 64 / sizeof(Value);
  for (std::ptrdiff_t next = 0; next < count; next += per_line)
    __builtin_prefetch(first + next, 0, 2);
}

}  // namespace amarch::solver
