// Solves the triangular system of weights.hpp, or its transpose, for one node.
//
// Each node pulls from its neighbours in a fixed order of faces and writes only itself, so the bits
// do not depend on the order of the traversal. The kernels are scalar and follow the rows. They
// do little but load, and across a front, as vectors would need, most loads miss the cache.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "causal/links.hpp"
#include "derivatives/weights.hpp"

namespace amarch::solver {

template <std::size_t Dims, bool SecondOrder>
struct Substitution {
  /// Adds to the node's change of time what comes from upwind.
  void forward(Index node) const {
    double sum = values[node];
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Dims; ++k) {
      const double near = weights.near[k][node];
      if (near == 0) continue;
      const std::size_t face = face_of(axis_of<Dims>(k), near < 0);
      const Index first = storage.across(node, face);
      sum += std::abs(near) * values[first];
      if (const double far = SecondOrder ? weights.far[k][node] : 0; far != 0)
        sum -= std::abs(far) * values[storage.across(first, face)];
    }
    values[node] = without_dust(sum);
  }

  /// Adds to the node's multiplier what comes from the nodes that were computed from it.
  void backward(Index node, Links links) const {
    double sum = values[node];
#pragma GCC unroll 6
    for (std::size_t side = 0; side < 2 * Dims; ++side) {
      const std::size_t k = side / 2;
      const std::size_t face = face_of(axis_of<Dims>(k), side % 2 == 1);
      if (!contains(links, later_shift + face)) continue;
      // A neighbour on the high side looks back with a positive weight.
      const auto sign = static_cast<double>(outward(face));
      const Index first = storage.across(node, face);
      if (const double near = sign * weights.near[k][first]; near > 0) sum += near * values[first];
      if constexpr (SecondOrder) {
        // Past the end of a row lies the start of the next, where no node looks back.
        const Index second = storage.across(first, face);
        if (second < 0 || second >= storage.size()) continue;
        if (const double far = sign * weights.far[k][second]; far > 0) sum -= far * values[second];
      }
    }
    values[node] = without_dust(sum);
  }

  /// Far from the paths that matter, values fade into subnormal numbers, which many CPUs compute
  /// slowly.
  static double without_dust(double value) {
    return std::abs(value) < 0x1p-960 ? 0 : value;
  }

  const Storage& storage;
  Weights weights;
  double* values;
};

}  // namespace amarch::solver
