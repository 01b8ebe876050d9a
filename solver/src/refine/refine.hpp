#pragma once

#include <amarch/solve.hpp>

#include <cstddef>
#include <functional>
#include <optional>
#include <span>

#include "causal/region.hpp"
#include "problem/instance.hpp"
#include "refine/kernels.hpp"
#include "work/progress.hpp"

namespace amarch::solver {

/// The point source that a factored scheme takes out of the times.
struct Factor {
  FractionalNode source;
  double slowness;
};

/// How the last ordered pass computed its nodes.
struct LastPass {
  Scheme scheme;
  /// Holds `Links`.
  Buffer<std::byte> links;
};

/// How many times the front crosses the grid, for one source.
inline Index passes_of(const SolveOptions& options) {
  return options.order == 2 ? 4 : options.factored ? 2 : 1;
}

/// Replaces the plain first-order solution in `times` by that of the scheme in the options, which
/// are resolved. The region holds all its finite times. `solve_plainly` must solve another instance
/// into `times`.
template <class Real>
LastPass refine(const Instance<Real>& instance, std::span<Real> times, const Region& region,
                const SolveOptions& options, const std::optional<Factor>& factor,
                const std::function<void(const Instance<Real>&)>& solve_plainly,
                Progress& progress);

}  // namespace amarch::solver
