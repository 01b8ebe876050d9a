#pragma once

#include <array>
#include <string>

#include "causal/arrival_order.hpp"
#include "problem/speeds.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// The constants of a pass, by term of the operator. Lengths are in units of the smallest spacing.
struct Scheme {
  bool factored = false;
  bool second_order = false;
  std::array<double, 3> ratio = {1, 1, 1};
  std::array<double, 3> length = {1, 1, 1};
  /// For a factored scheme: the source in node indices, and h / v there.
  std::array<double, 3> source = {};
  double source_step = 0;
  /// Nodes farther than this from the source are not factored.
  double radius = infinity<double>;
};

template <class Real>
struct PassInputs {
  const Storage& storage;
  const Speeds<Real>& speeds;
  Scheme scheme;
  Real* times;
};

/// Implied speeds are multiplied by `scale`, and kept within these bounds.
struct ImpliedRange {
  double scale;
  double slowest;
  double fastest;
};

/// One vector target's code for the factored and second-order schemes.
template <class Real>
struct RefineKernels {
  /// Replaces the nodes' times by the scheme's. They are computed in double, whatever `Real` is.
  void (*update)(const PassInputs<Real>& inputs, const ReadyNodes& nodes);
  /// For `count` nodes of a row from `first`, which all have the same reach, writes the speeds
  /// under which the first-order scheme would give their times; 0 for those that have none.
  void (*imply_speeds)(const PassInputs<Real>& inputs, const Reach& reach, Index first, Index count,
                       ImpliedRange range, float* implied);
};

/// The best target's for an empty name. Throws `InputError` if this CPU cannot run the target.
template <class Real>
const RefineKernels<Real>& refine_kernels(const std::string& name);

}  // namespace amarch::solver
