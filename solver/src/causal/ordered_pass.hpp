#pragma once

#include <amarch/solve.hpp>

#include <algorithm>
#include <span>

#include "causal/kernels.hpp"
#include "problem/instance.hpp"
#include "work/progress.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

/// Computes each node once, from the neighbours that are strictly earlier in `inputs.times`, which
/// is the same array as `times`. The `kept` seeds stay as they are. `links` is scratch for each
/// node.
template <class Real>
void run_ordered_pass(const PassInputs<Real>& inputs, const PassKernels<Real>& kernels,
                      std::span<const Seed<Real>> kept, Real* times, Links* links,
                      const SolveOptions& options, Progress& progress);

/// Calls `visit(reach, first, count)` in parallel on runs of nodes that have the same reach.
template <class Visit>
void for_each_run(const Storage& storage, const SchedulerOptions& options, const Visit& visit) {
  for_each_range(storage.size(), options, [&](Index next, Index end, unsigned /*worker*/) {
    while (next < end) {
      const Index3 at = storage.site(next).at;
      // A reach is two nodes, so it differs only within two of a row's ends.
      const Index alike =
          storage.room(at, face_of(2, false)) < 2 ? 1 : storage.room(at, face_of(2, true)) - 1;
      const Index count = std::clamp<Index>(alike, 1, end - next);
      visit(Reach(storage, at), next, count);
      next += count;
    }
  });
}

}  // namespace amarch::solver
