#pragma once

#include <string>

#include "causal/kernels.hpp"

namespace amarch::solver {

/// Implied speeds are multiplied by `scale`, and kept within these bounds.
struct ImpliedRange {
  double scale;
  double slowest;
  double fastest;
};

/// One vector target's code for the factored and second-order schemes.
template <class Real>
struct RefineKernels {
  PassKernels<Real> pass;
  /// For `count` nodes of a row from `first`, which all have the same reach, writes the speeds
  /// under which the first-order scheme would give their times.
  void (*imply_speeds)(const PassInputs<Real>& inputs, const Reach& reach, Index first, Index count,
                       ImpliedRange range, float* implied);
};

/// The best target's for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
const RefineKernels<Real>& refine_kernels(const std::string& name);

}  // namespace amarch::solver
