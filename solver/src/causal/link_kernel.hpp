#pragma once

#include <string>

#include "causal/links.hpp"
#include "geometry/neighbour_offsets.hpp"

namespace amarch::solver {

/// Finds the links of `count` nodes of a row, which all have the same offsets. Those that were
/// reached also get the bits of `constant`.
template <class Real>
using LinkKernel = void (*)(const Real* times, const NeighbourOffsets& offsets, Index count,
                            Links constant, Links* links);

/// The best target's for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
LinkKernel<Real> link_kernel(const std::string& name);

}  // namespace amarch::solver
