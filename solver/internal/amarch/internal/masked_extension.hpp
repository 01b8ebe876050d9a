#pragma once

#include <amarch/extension.hpp>

#include <span>

namespace amarch {

/// `extend`, where a node beside the contour that `mask` marks gives way to the node across from
/// it. That is scikit-fmm's `ext_mask`. It may be empty.
Buffer<double> extend_masked(const Problem& problem, Values times, Values values,
                             std::span<const bool> mask, const SolveOptions& options);

}  // namespace amarch
