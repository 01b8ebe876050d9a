// Solves the triangular system of weights.hpp, or its transpose.
//
// Each node pulls from its neighbours in a fixed order of faces and writes only itself, so the bits
// do not depend on the order of the traversal. What comes from other rows is added by
// vectors. Only what runs along the row is a chain from node to node.
#pragma once

#include <amarch/solve.hpp>

#include "causal/arrival_order.hpp"
#include "derivatives/weights.hpp"

namespace amarch::solver {

struct TriangularSystem {
  const Storage& storage;
  const ArrivalOrder<double>& order;
  Weights weights;
  /// The right-hand side, which becomes the solution.
  double* values;
};

/// All vector targets give the same bits.
void substitute(const TriangularSystem& system, Pass pass, const SolveOptions& options);

}  // namespace amarch::solver
