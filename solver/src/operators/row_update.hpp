#pragma once

#include <string>

#include "geometry/neighbour_offsets.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// Writes what the accurate operator makes of each node of a run. It knows nothing of the nodes'
/// own seeds or of the time limit. The speeds are valid, and in `times` kept seeds are negated.
template <class Real>
using RowUpdate = void (*)(const Instance<Real>& instance, const Real* times, const Run& run,
                           Real* results);

/// For the instance's scheme, on the best vector target if `simd` is empty.
template <class Real>
RowUpdate<Real> row_update(const Instance<Real>& instance, const std::string& simd);

}  // namespace amarch::solver
