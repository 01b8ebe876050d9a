#include "graphs/generators.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

namespace amarch::graphs {
namespace {

constexpr std::size_t edges_per_vertex = 16;

/// `draw_edge()` gives the two ends. Vertices are numbered at random, so that the numbers say
/// nothing of the structure.
template <class DrawEdge>
Graph random_graph(unsigned scale, std::mt19937_64& random, const DrawEdge& draw_edge) {
  const Vertex vertices = Vertex{1} << scale;
  std::vector<std::pair<Vertex, Vertex>> edges(edges_per_vertex * vertices);
  std::ranges::generate(edges, draw_edge);

  // std::shuffle would give another graph with another standard library.
  std::vector<Vertex> number(vertices);
  std::iota(number.begin(), number.end(), 0);
  for (Vertex last = vertices - 1; last > 0; --last)
    std::swap(number[last], number[random() % (last + 1)]);
  std::swap(number[edges.front().first], *std::ranges::find(number, 0));

  std::vector<Graph::Link> links;
  links.reserve(2 * edges.size());
  for (const auto& [a, b] : edges) {
    const auto length = static_cast<std::uint32_t>(1 + random() % 255);
    links.push_back({number[a], {number[b], length}});
    links.push_back({number[b], {number[a], length}});
  }
  return {vertices, links};
}

}  // namespace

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

Graph kronecker(unsigned scale, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  return random_graph(scale, random, [&] {
    // Each bit of the two ends picks a quarter of the matrix, with chances of 57, 19, 19 and 5%.
    std::pair<Vertex, Vertex> edge;
    for (unsigned bit = 0; bit < scale; ++bit) {
      const std::uint64_t draw = random() % 100;
      edge.first = 2 * edge.first + static_cast<Vertex>(draw >= 76);
      edge.second =
          2 * edge.second + static_cast<Vertex>((draw >= 57) ^ (draw >= 76) ^ (draw >= 95));
    }
    return edge;
  });
}

Graph uniform(unsigned scale, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto any_vertex = [&] { return static_cast<Vertex>(random() % (Vertex{1} << scale)); };
  return random_graph(scale, random, [&] { return std::pair{any_vertex(), any_vertex()}; });
}

}  // namespace amarch::graphs
