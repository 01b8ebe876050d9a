// Single-source shortest paths on any of the schedulers: Dijkstra's algorithm with a soft order.
// With bins it is delta-stepping, and with `fifo` it is Bellman-Ford.
#pragma once

#include <amarch/scheduler.hpp>

#include <atomic>
#include <vector>

#include "graphs/graph.hpp"

namespace amarch::graphs {

inline RunReport shortest_paths(const Graph& graph, Vertex source, std::vector<Distance>& distance,
                                const SchedulerOptions& options) {
  distance.assign(graph.size(), unreached);
  distance.at(source) = 0;
  const auto relax = [&](Vertex vertex, double priority, Worker<Vertex>& worker) {
    const Distance here = std::atomic_ref(distance[vertex]).load();
    if (static_cast<double>(here) < priority) return;  // reached sooner since, and pushed again
    for (const Arc& arc : graph.arcs_from(vertex)) {
      const std::atomic_ref there(distance[arc.to]);
      const Distance offer = here + arc.length;
      Distance known = there.load();
      while (offer < known && !there.compare_exchange_weak(known, offer)) continue;
      if (offer < known) worker.push(arc.to, static_cast<double>(offer));
    }
  };
  return for_each<Vertex>({{source, 0}}, relax, options);
}

}  // namespace amarch::graphs
