// Graphs of the three kinds that papers on shortest paths measure. Every edge goes both ways.
#pragma once

#include <cstdint>

#include "graphs/graph.hpp"

namespace amarch::graphs {

/// A square of streets with some missing, crossed by a few fast highways. As in a real road
/// network, degrees are low and paths have many arcs.
Graph road_like(Vertex side, std::uint64_t seed);

/// The Graph 500's Kronecker graph: a few hubs have most of the edges, as in a social network. It
/// has 2^scale vertices, 16 edges for each, and lengths from 1 to 255. Vertex 0 has an edge.
Graph kronecker(unsigned scale, std::uint64_t seed);

/// The same numbers, but each edge joins any two vertices alike.
Graph uniform(unsigned scale, std::uint64_t seed);

}  // namespace amarch::graphs
