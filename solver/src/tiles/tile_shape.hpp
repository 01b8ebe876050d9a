// The size of a tile. It changes the time that a solve takes, and never its result.
#pragma once

#include <vector>

#include "problem/instance.hpp"

namespace amarch::solver {

/// `wanted` is in the caller's axes. Throws `InputError` for a bad one.
Index3 checked_shape(const Storage& storage, const std::vector<Index>& wanted);

/// Large tiles stream memory well and fill their vectors. Small ones waste less where the front
/// keeps turning, and give more workers something to do.
template <class Real>
Index3 default_shape(const Instance<Real>& instance, Index lanes, unsigned threads);

}  // namespace amarch::solver
