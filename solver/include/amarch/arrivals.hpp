// Times and rays at any position, from a problem and its solution. Every function here may be
// called from several threads at once, and throws `InputError`.
#pragma once

#include <amarch/problem.hpp>
#include <amarch/scheduler_options.hpp>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace amarch {

/// Whether the position is in the problem's grid or on its boundary. It reads no array.
bool contains(const Problem& problem, const Position& position);

/// For each position, how far `Problem::snap` reaches to serve it: 0 if its nearest node is open,
/// and +inf if no open node is within reach.
std::vector<double> snap_distances(const Problem& problem, std::span<const Position> positions);

/// The time at each receiver; +inf where its nearest node, or the one that it is snapped to, has
/// none. Without `snap`, a receiver on a node gets that node's time. Around a point source, the
/// cone of the times is not flattened by the interpolation.
std::vector<double> times_at(const Problem& problem, Values times,
                             std::span<const Position> receivers);

/// The gradient of the time at each position, in the grid's axes: the slowness there times the
/// front's direction. It is NaN where `times_at` is infinite, and 0 at a point source itself. Where
/// two fronts meet, it is that of one of them.
std::vector<std::array<double, 3>> gradient_at(const Problem& problem, Values times,
                                               std::span<const Position> positions);

/// A point of a path, and when the front passed it.
struct RayPoint {
  Position at = {};
  double time = 0;
};

/// From a receiver back to where its front started, in falling time. Empty if no front arrives.
/// It never jumps, so on a periodic axis it may leave the grid and end at an image of its source.
using Ray = std::vector<RayPoint>;

/// One ray for each receiver. Of the options, only `threads` and `stop` count; the
/// latter throws `Stopped`.
std::vector<Ray> trace_rays(const Problem& problem, Values times,
                            std::span<const Position> receivers,
                            const SchedulerOptions& options = {});

/// A node by its place in C order, and the length of a ray that falls to it.
struct NodeLength {
  std::int64_t node = 0;
  double length = 0;
};

/// Shares a ray's length between the open nodes around it, with the weights of linear
/// interpolation. So the lengths add up to the ray's, and their products with the slowness to about
/// its duration. They are in the order of their nodes.
std::vector<NodeLength> ray_lengths(const Problem& problem, const Ray& ray);

}  // namespace amarch
