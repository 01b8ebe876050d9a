#include "graphs/graph.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

namespace amarch::graphs {

Graph::Graph(Vertex vertices, const std::vector<Link>& links)
    : first_arc_(std::size_t{vertices} + 1), arcs_(links.size()), dead_ends_(vertices) {
  std::ranges::fill(first_arc_, 0);
  for (const Link& link : links) ++first_arc_[link.from];
  std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
  for (const Link& link : links) {
    arcs_[--first_arc_[link.from]] = link.arc;
    longest_arc_ = std::max(longest_arc_, link.arc.length);
  }

  for (Vertex vertex = 0; vertex < vertices; ++vertex)
    dead_ends_[vertex] = arcs_from(vertex).size() <= 1;
  for (const Link& link : links) {
    if (!dead_ends_[link.arc.to]) continue;
    for (const Arc& onward : arcs_from(link.arc.to))
      dead_ends_[link.arc.to] = onward.to == link.from;
  }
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
