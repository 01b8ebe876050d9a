// A tile's rows are too short and too far apart for the hardware to foresee.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "tiles/plain_tile.hpp"

namespace amarch::solver {

/// Byte offsets from a tile's first value that cover it, wherever it lies in its cache lines.
inline std::vector<Index> lines_of(Rows rows, Index value_size) {
  constexpr Index line = 64;
  std::vector<Index> offsets;
  rows.in_grid = 0;
  rows.for_each_row([&](Index /*plain*/, Index in_grid) {
    const Index last = (in_grid + rows.extent[2] - 1) * value_size;
    for (Index at = in_grid * value_size; at < last; at += line) offsets.push_back(at);
    offsets.push_back(last);
  });
  return offsets;
}

struct Lines {
  const void* base = nullptr;
  std::span<const Index> offsets;
};

/// Brings lines to the second-level cache, spread over some steps of other work.
class Prefetcher {
 public:
  Prefetcher(const Lines& lines, std::size_t steps)
      : base_(static_cast<const char*>(lines.base)),
        next_(lines.offsets.data()),
        end_(next_ + lines.offsets.size()),
        per_step_(ceil_div(end_ - next_, static_cast<Index>(steps))) {}

  [[gnu::always_inline]] void step() {
    for (const Index* due = next_ + std::min(per_step_, end_ - next_); next_ != due; ++next_) {
      __builtin_prefetch(base_ + *next_, 0, 2);
    }
  }

 private:
  const char* base_;
  const Index* next_;
  const Index* end_;
  Index per_step_;
};

}  // namespace amarch::solver
