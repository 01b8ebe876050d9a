// The scheme, differentiated at one solution.
//
// With its stencil frozen, a node's time t solves  sum_k W_k (t - a_k)^2 = (h s)^2,  where s is its
// slowness and a_k is linear in the one or two nodes upwind on axis k. So a small change obeys
//
//   dt = own * ds + sum_k (|near_k| * dt(one node upwind) - |far_k| * dt(two nodes upwind))
//
// That is triangular in the order of arrival. A positive `near` or `far` lies on the low side of
// its axis, and a negative one on the high side. All are 0 at a node that has no time, or that has
// it from a source's leg.
#pragma once

#include <array>
#include <span>
#include <string>

#include "geometry/neighbour_offsets.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// Each points to a value for every node, by term of the operator. `far` is null at first order.
struct Weights {
  double* own = nullptr;
  std::array<double*, 3> near = {};
  std::array<double*, 3> far = {};
};

/// A factored source that moves along one axis. Only the distances from it are taken from the two
/// instances. Their squares are smooth, and on a flat grid quadratic, so a difference gives their
/// slope.
struct ApexMove {
  Instance<double> before;
  Instance<double> after;
  /// One over the way between the two, in the user's coordinate.
  double per_unit;
  /// Gets each node's change of time for a unit of that, with the times upwind held fixed.
  double* changes;
};

/// Finds them for a run of nodes, and knows nothing of those nodes' own seeds. The times are as the
/// march holds them. All vector targets give the same bits.
using WeighRun = void (*)(const Instance<double>& instance, const double* times, const Run& run,
                          const Weights& weights, std::span<const ApexMove> moves);

/// For the instance's scheme, on the best vector target if `simd` is empty.
WeighRun weigh_run(const Instance<double>& instance, const std::string& simd);

}  // namespace amarch::solver
