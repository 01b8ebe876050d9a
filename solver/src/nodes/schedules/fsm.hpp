// The fast sweeping method, in parallel over Cuthill-McKee hyperplanes (Detrixhe, Gibou and Min).
// Nodes with the same i + j + k are never neighbours, so each such level is one parallel round.
// Sweeps start from each corner in turn, until one changes nothing: it has then tested every node.
#pragma once

#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "geometry/storage.hpp"

namespace amarch::solver {

template <class Field>
void sweep(Field& field, const SchedulerOptions& options) {
  const Storage& storage = field.storage();
  const Index3 last = {storage.extent[0] - 1, storage.extent[1] - 1, storage.extent[2] - 1};
  const Index rows_per_piece = ceil_div(512, std::min(storage.extent[1], storage.extent[2]));
  unsigned sweeps = 0;
  Index level = -1;
  Index first_row = 0;
  Index end_row = 0;
  std::atomic<bool> changed = false;  // relaxed: the end of a round orders it

  const auto next_level = [&]() -> std::size_t {
    if (++level > last[0] + last[1] + last[2]) {
      if (!changed.exchange(false, std::memory_order_relaxed)) return 0;
      ++sweeps;
      level = 0;
    }
    first_row = std::max<Index>(0, level - last[1] - last[2]);
    end_row = std::min(level, last[0]) + 1;
    return static_cast<std::size_t>(ceil_div(end_row - first_row, rows_per_piece));
  };

  const auto run_piece = [&](std::size_t piece, unsigned worker) {
    // A Gray code flips one axis between sweeps, as in (1:M, 1:N), (M:1, 1:N), (M:1, N:1), ...
    const unsigned corner = sweeps % (1U << Field::dims);
    const unsigned flips = corner ^ (corner >> 1U);
    const auto flipped = [&](Index3 at) {
      for (std::size_t term = 0; term < Field::dims; ++term) {
        const std::size_t axis = axis_of<Field::dims>(term);
        if (((flips >> term) & 1U) != 0) at[axis] = last[axis] - at[axis];
      }
      return storage.site(at);
    };
    const Index along_level =
        flipped(Field::dims == 2 ? Index3{4, 0, -4} : Index3{0, 4, -4}).index -
        flipped({0, 0, 0}).index;
    const Index first = first_row + static_cast<Index>(piece) * rows_per_piece;
    bool any = false;
    for (Index i = first; i < std::min(first + rows_per_piece, end_row); ++i) {
      const Index rest = level - i;
      for (Index j = std::max<Index>(0, rest - last[2]); j <= std::min(rest, last[1]); ++j) {
        const IndexedNode site = flipped({i, j, rest - j});
        field.template prefetch<0>(site.index + along_level);
        typename Field::Real time = 0;
        any |= field.update(site, time, worker);
      }
    }
    if (any) changed.store(true, std::memory_order_relaxed);
  };

  runtime::run_rounds(options.threads, options.stop, next_level, run_piece);
}

}  // namespace amarch::solver
