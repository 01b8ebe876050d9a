// Weighted directed graphs: a workload for the schedulers that has nothing to do with grids.
#pragma once

#include <cstddef>
#include <cstdint>
#include <istream>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace amarch::graphs {

using Vertex = std::uint32_t;
using Distance = std::uint64_t;

inline constexpr Distance unreached = std::numeric_limits<Distance>::max();

struct Arc {
  Vertex to;
  std::uint32_t length;
};

class Graph {
 public:
  struct Link {
    Vertex from;
    Arc arc;
  };

  Graph(Vertex vertices, const std::vector<Link>& links);

  [[nodiscard]] std::size_t size() const { return first_arc_.size() - 1; }
  [[nodiscard]] std::size_t arc_count() const { return arcs_.size(); }
  [[nodiscard]] std::span<const Arc> arcs_from(Vertex vertex) const {
    return {arcs_.data() + first_arc_[vertex], arcs_.data() + first_arc_[vertex + 1]};
  }

 private:
  std::vector<std::size_t> first_arc_;
  std::vector<Arc> arcs_;
};

/// The .gr format of the 9th DIMACS Challenge, whose vertex 1 becomes 0. Throws
/// `std::runtime_error` with the line and the cause.
Graph read_dimacs(std::istream& input);
Graph read_dimacs_file(const std::string& path);

/// A square of streets with some missing, crossed by a few fast highways. As in a real road
/// network, degrees are low and paths have many arcs.
Graph road_like(Vertex side, std::uint64_t seed);

/// The serial reference.
std::vector<Distance> dijkstra(const Graph& graph, Vertex source);

}  // namespace amarch::graphs
