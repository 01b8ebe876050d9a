// The wave that goes straight from a source to a station on the ground.
//
// Sloping ground is a staircase of nodes. A front that grazes it lacks an upwind neighbour at every
// step, and falls behind by several cells. Any open path bounds the first arrival, though, and the
// straight one is close to the quickest just when the front does graze: speeds that rise with depth
// would bend it away from the ground.
#pragma once

#include <amarch/arrivals.hpp>

#include <span>
#include <vector>

#include "arrivals/origins.hpp"
#include "geometry/grid.hpp"

namespace amarch::solver {

struct Station {
  FractionalNode place;
  /// The open node that serves it.
  Node anchor;
  const PointSource* source;
};

/// For each station, when the direct wave from its source arrives; +inf if the way is blocked.
std::vector<double> direct_times(const Grid& grid, Ranks ranks, const Values& speeds,
                                 const Origins& origins, std::span<const Station> stations);

/// A part of the straight line, from the station's end. It ends on the face between two nodes.
struct LinePiece {
  /// The node whose speed it has.
  Node ground;
  /// Those two. They are the same for the last piece, which ends at the source.
  Node within;
  Node next;
};

/// For a wave that is not blocked, on a whole grid.
std::vector<LinePiece> direct_pieces(const Grid& grid, const Values& speeds, const Origins& origins,
                                     const Station& station);

}  // namespace amarch::solver
