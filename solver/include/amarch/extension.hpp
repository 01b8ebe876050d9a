// What the front carries along from its start. Each function takes a problem and its solution under
// any scheme, and gives the same bits on any threads. Of the options, `scheduling` and `simd`
// count.
//
// They throw `Stopped`, or `InputError`, also if the times cannot be the problem's solution.
#pragma once

#include <amarch/solve.hpp>

#include <cstdint>

namespace amarch {

/// For each node, the number of the source that reached it first, counting `sources` and then
/// `source_nodes`. It is -1 if no front arrives, or if a boundary's or a contour's comes first.
Buffer<std::int32_t> labels(const Problem& problem, Values times, const SolveOptions& options = {});

/// For each node, what `values` has where the node's front started; NaN if no front arrives.
///
/// `values` has one for each node, but is read only at the boundary, around the point sources and
/// on both sides of the contour. It is interpolated to the sources and the contour. If it is NaN on
/// one side of the contour, the other side's value stands.
Buffer<double> extend(const Problem& problem, Values times, Values values,
                      const SolveOptions& options = {});

}  // namespace amarch
