#pragma once

#include <string>

#include "causal/links.hpp"

namespace amarch::solver {

/// Finds the links of the segments of one row, as if no seed kept its time.
template <class Real>
using LinkKernel = void (*)(const Storage& storage, const Real* times, const IndexedNode& first,
                            Links* links);

/// The best target's for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
LinkKernel<Real> link_kernel(const std::string& name);

}  // namespace amarch::solver
