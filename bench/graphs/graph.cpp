#include "graphs/graph.hpp"

#include <functional>
#include <numeric>
#include <queue>
#include <random>
#include <utility>

namespace amarch::graphs {

Graph::Graph(Vertex vertices, const std::vector<Link>& links)
    : first_arc_(std::size_t{vertices} + 1), arcs_(links.size()) {
  for (const Link& link : links) ++first_arc_[link.from];
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  for (const Link& link : links) arcs_[--first_arc_[link.from]] = link.arc;
}

Graph road_like(Vertex side, std::uint64_t seed) {
  constexpr Vertex blocks_between_highways = 50;
  std::mt19937_64 random(seed);
  std::vector<Graph::Link> links;
  const auto join = [&](Vertex a, Vertex b, Vertex line) {
    const bool highway = line % blocks_between_highways == 0;
    if (!highway && random() % 100 < 35) return;
    const auto length = static_cast<std::uint32_t>(100 + random() % 1900) / (highway ? 4 : 1);
    links.push_back({a, {b, length}});
    links.push_back({b, {a, length}});
  };
  for (Vertex row = 0; row < side; ++row) {
    for (Vertex column = 0; column < side; ++column) {
      const Vertex here = row * side + column;
      if (column + 1 < side) join(here, here + 1, row);
      if (row + 1 < side) join(here, here + side, column);
    }
  }
  return {side * side, links};
}

std::vector<Distance> dijkstra(const Graph& graph, Vertex source) {
  using Entry = std::pair<Distance, Vertex>;
  std::vector<Distance> distance(graph.size(), unreached);
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(distance.at(source) = 0, source);
  while (!queue.empty()) {
    const auto [reached, vertex] = queue.top();
    queue.pop();
    if (reached > distance[vertex]) continue;
    for (const Arc& arc : graph.arcs_from(vertex)) {
      if (reached + arc.length >= distance[arc.to]) continue;
      queue.emplace(distance[arc.to] = reached + arc.length, arc.to);
    }
  }
  return distance;
}

}  // namespace amarch::graphs
