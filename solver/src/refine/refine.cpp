// The factored and second-order schemes.
//
// Their updates are not monotone, so iterating them would give results that depend on the schedule.
// Instead a plain first-order solution freezes the order of arrival, and an ordered pass computes
// each node once. At second order, the errors of that order would dominate: it misplaces the lines
// where rays turn and where fronts meet. So the first result is only used to find the speeds under
// which the plain scheme agrees with it. Solving with those gives a better order, for a second
// pass.
#include "refine/refine.hpp"

#include <amarch/buffer.hpp>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "causal/arrival_order.hpp"
#include "refine/kernels.hpp"
#include "support/prefetch.hpp"

namespace amarch::solver {
namespace {

Scheme scheme_for(const Storage& storage, int order, const std::optional<Factor>& factor) {
  Scheme scheme = {factor.has_value(), order == 2};
  for (std::size_t term = 0; term < (storage.is_volume() ? 3 : 2); ++term) {
    const std::size_t axis = storage.is_volume() ? term : axis_of<2>(term);
    scheme.ratio[term] = storage.ratio[axis];
    scheme.length[term] = 1 / storage.ratio[axis];
    if (factor && storage.callers_axis[axis] >= 0)
      scheme.source[term] = factor->source[static_cast<std::size_t>(storage.callers_axis[axis])];
  }
  if (factor) scheme.source_step = storage.spacing * factor->slowness;
  return scheme;
}

/// A power of two that brings the first open node's speed near 1, so that floats can hold them all.
template <class Real>
double speed_scale(const Instance<Real>& instance) {
  for (Index index = 0; index < instance.storage.size(); ++index)
    if (!instance.speeds.is_obstacle(index))
      return std::ldexp(1, -std::ilogb(instance.speeds.at(index)));
  return 1;
}

/// Computes each node once, from the neighbours that are earlier in the present times.
template <class Real>
void run_ordered_pass(const PassInputs<Real>& inputs, const Region& region,
                      std::span<const Seed<Real>> kept, Links* links, const SolveOptions& options,
                      Progress& progress) {
  const auto update = refine_kernels<Real>(options.simd).update;
  const auto kernel = [&](const ReadyNodes& nodes) {
    update(inputs, nodes);
    progress.reach(static_cast<Index>(nodes.count));
  };
  std::function<void(Index, Index)> upcoming;
  if (region.is_whole() && inputs.storage.size() > cached_nodes) {
    upcoming = [&](Index first, Index count) {
      const Speeds<Real>& speeds = inputs.speeds;
      prefetch_run(inputs.times + first, count);
      speeds.floats != nullptr ? prefetch_run(speeds.floats + first, count)
                               : prefetch_run(speeds.doubles + first, count);
    };
  }
  ArrivalOrder<Real>(inputs.storage, region, inputs.times, kept, links, options)
      .traverse_fronts(Pass::forward, kernel, upcoming);
}

}  // namespace

template <class Real>
LastPass refine(const Instance<Real>& instance, std::span<Real> times, const Region& region,
                const SolveOptions& options, const std::optional<Factor>& factor,
                const std::function<void(const Instance<Real>&)>& solve_plainly,
                Progress& progress) {
  const Storage& storage = instance.storage;
  const PassInputs<Real> inputs = {storage, instance.speeds,
                                   scheme_for(storage, options.order, factor), times.data()};
  const RefineKernels<Real>& kernels = refine_kernels<Real>(options.simd);
  const std::vector<Seed<Real>> kept = instance.seeds_kept_in(times);

  // One array serves first for the links, then for the implied speeds, and then for the links
  // again.
  static_assert(sizeof(Links) == sizeof(float));
  Buffer<std::byte> scratch(times.size() * sizeof(Links));
  auto* const links = reinterpret_cast<Links*>(scratch.data());
  if (options.order == 2 && !region.is_whole()) {
    // Beyond the region, the second solve must find obstacles.
    for_each_range(storage.size(), options.scheduling, [&](Index first, Index end, unsigned) {
      std::fill(links + first, links + end, 0);
    });
  }
  PassInputs<Real> first_pass = inputs;
  // The first of two passes only improves the order of arrival. Beyond this many spacings the cone
  // is too flat to change that order, so the cost of factoring is saved there.
  if (options.order == 2) first_pass.scheme.radius = 256;
  run_ordered_pass<Real>(first_pass, region, kept, links, options, progress);
  if (options.order == 1) return {inputs.scheme, std::move(scratch)};

  auto* const implied = reinterpret_cast<float*>(scratch.data());
  const double scale = speed_scale(instance);
  Instance<Real> corrected = instance;
  corrected.seeds = kept;
  corrected.speeds =
      Speeds<Real>(std::span<const float>(implied, times.size()), scale * storage.spacing);
  const ImpliedRange range = {scale, corrected.speeds.slowest, corrected.speeds.fastest};
  region.for_each_run([&](const Reach& reach, const IndexedNode& first, Index count) {
    kernels.imply_speeds(inputs, reach, first.index, count, range, implied);
  });
  if (!region.is_whole()) {
    region.for_each_part([&](Index first, Index end, unsigned /*worker*/) {
      std::fill(times.begin() + first, times.begin() + end, infinity<Real>);
    });
    corrected.starts_blank = true;
  }
  solve_plainly(corrected);
  run_ordered_pass<Real>(inputs, region, kept, links, options, progress);
  return {inputs.scheme, std::move(scratch)};
}

template LastPass refine(const Instance<float>&, std::span<float>, const Region&,
                         const SolveOptions&, const std::optional<Factor>&,
                         const std::function<void(const Instance<float>&)>&, Progress&);
template LastPass refine(const Instance<double>&, std::span<double>, const Region&,
                         const SolveOptions&, const std::optional<Factor>&,
                         const std::function<void(const Instance<double>&)>&, Progress&);

}  // namespace amarch::solver
