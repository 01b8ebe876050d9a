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
#include <string>

#include "refine/kernels.hpp"

namespace amarch::solver {

/// Each points to a value for every node, by term of the operator. `far` is null at first order.
struct Weights {
  /// Each array has room for a multiple of this many nodes.
  static constexpr Index padding = 16;

  double* own = nullptr;
  std::array<double*, 3> near = {};
  std::array<double*, 3> far = {};
};

/// One vector target's code for finding them. All targets give the same bits.
struct WeightKernels {
  /// The plain scheme's, for `count` nodes of a row from `first`, which all have the same reach. It
  /// knows nothing of seeds.
  void (*plain)(const PassInputs<double>& inputs, const Reach& reach, Index first, Index count,
                const Weights& weights);
  /// The other schemes', from the links of their last pass. `first` is a multiple of the padding.
  void (*refined)(const PassInputs<double>& inputs, const Links* links, Index first, Index end,
                  const Weights& weights);
};

/// The best target's for an empty name. Throws `InputError` if this CPU cannot run the target.
const WeightKernels& weight_kernels(const std::string& name);

}  // namespace amarch::solver
