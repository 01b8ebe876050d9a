#pragma once

#include <amarch/internal/heap.hpp>

#include <algorithm>
#include <limits>

#include "engine/setup.hpp"

namespace amarch::runtime {

using EntryHeap = Heap<Entry>;

/// What a queue with this earliest priority advertises. `nothing` is kept for an empty one.
inline double as_hint(double priority) {
  return std::min(priority, std::numeric_limits<double>::max());
}

}  // namespace amarch::runtime
