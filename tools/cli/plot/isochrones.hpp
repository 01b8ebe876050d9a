#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "plot/axes.hpp"
#include "plot/slice.hpp"

namespace amarch::cli {

/// For each k, the line on the canvas where the time is k intervals.
using Isochrones = std::map<std::int64_t, std::vector<Segment>>;

/// Marching squares, on no more nodes than the axes can show.
Isochrones trace_isochrones(const Slice& slice, const Axes& axes, double interval);

}  // namespace amarch::cli
