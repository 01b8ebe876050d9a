// The topology-driven schedule of Rouy and Tourin: every node in rounds, until none changes.
#pragma once

#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>

#include "geometry/storage.hpp"

namespace amarch::solver {

template <class Field>
void update_in_rounds(Field& field, const SchedulerOptions& options) {
  const Storage& storage = field.storage();
  const Index piece_size = std::clamp<Index>(storage.size() / 8 / options.threads, 64, 1 << 18);
  std::atomic<bool> changed = true;  // relaxed: the end of a round orders it

  const auto begin_round = [&]() -> std::size_t {
    if (!changed.exchange(false, std::memory_order_relaxed)) return 0;
    return static_cast<std::size_t>(ceil_div(storage.size(), piece_size));
  };

  const auto run_piece = [&](std::size_t piece, unsigned worker) {
    const Index first = static_cast<Index>(piece) * piece_size;
    bool any = false;
    storage.for_each_site(first, std::min(first + piece_size, storage.size()),
                          [&](const IndexedNode& site) {
                            typename Field::Real time = 0;
                            any |= field.update(site, time, worker);
                          });
    if (any) changed.store(true, std::memory_order_relaxed);
  };

  runtime::run_rounds(options.threads, options.stop, begin_round, run_piece);
}

}  // namespace amarch::solver
