// Single-source shortest paths on any of the schedulers: Dijkstra's algorithm with a soft order.
// With bins it is delta-stepping without barriers, and with `fifo` it is Bellman-Ford.
#pragma once

#include <amarch/scheduler.hpp>

#include <algorithm>
#include <cstddef>

#include "graphs/search.hpp"

namespace amarch::graphs {

template <class Stored>
RunReport shortest_paths(Search<Stored>& search, const SchedulerOptions& options) {
  search.restart(options.threads != 0 ? options.threads : default_threads());
  const auto visit = [&search](Vertex vertex, double priority, Worker<Vertex>& worker) {
    search.prefetch([&](std::size_t skipping) { return worker.upcoming(skipping); });
    // A double may round a greater distance up, and the entry would then look stale.
    const auto pushed_at = static_cast<Stored>(std::min(priority, 0x1p52));
    const auto push = [&](Vertex next, Stored distance) {
      worker.push(next, static_cast<double>(distance));
    };
    if (!search.visit(vertex, pushed_at, worker.index(), push)) worker.count_stale();
  };
  return for_each<Vertex>({{search.source(), 0}}, visit, options);
}

}  // namespace amarch::graphs
