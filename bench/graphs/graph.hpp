// Weighted directed graphs: a workload for the schedulers that has nothing to do with grids.
#pragma once

#include <amarch/buffer.hpp>

#include <cstddef>
#include <cstdint>
#include <istream>
#include <limits>
#include <ostream>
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

  /// There are fewer than 2^32 links.
  Graph(Vertex vertices, const std::vector<Link>& links);

  [[nodiscard]] std::size_t size() const { return first_arc_.size() - 1; }
  [[nodiscard]] std::size_t arc_count() const { return arcs_.size(); }
  [[nodiscard]] std::uint32_t longest_arc() const { return longest_arc_; }
  [[nodiscard]] std::span<const Arc> arcs_from(Vertex vertex) const {
    return {arcs_.data() + first_arc_[vertex], arcs_.data() + first_arc_[vertex + 1]};
  }
  /// What `arcs_from` reads, for prefetching.
  [[nodiscard]] const void* index_of(Vertex vertex) const { return &first_arc_[vertex]; }

  /// Whether no shortest path passes through the vertex: it has no way out but the one way in.
  [[nodiscard]] bool is_dead_end(Vertex vertex) const { return dead_ends_[vertex]; }

 private:
  Buffer<std::uint32_t> first_arc_;
  Buffer<Arc> arcs_;
  std::vector<bool> dead_ends_;
  std::uint32_t longest_arc_ = 0;
};

/// The .gr format of the 9th DIMACS Challenge, whose vertex 1 becomes 0. Throws
/// `std::runtime_error` with the line and the cause.
Graph read_dimacs(std::istream& input);
Graph read_dimacs_file(const std::string& path);
void write_dimacs(const Graph& graph, std::ostream& output);

/// The serial reference.
std::vector<Distance> dijkstra(const Graph& graph, Vertex source);

}  // namespace amarch::graphs
