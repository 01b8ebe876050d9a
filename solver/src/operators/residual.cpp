// The check of a solution. It uses no schedule, and shares nothing with the tile kernels but the
// operators' definitions.
#include "operators/residual.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <vector>

#include "operators/choose.hpp"
#include "operators/row_update.hpp"
#include "operators/stencil.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {
namespace {

double relative_error(double time, double expected) {
  if (time == expected) return 0;
  if (!(time >= 0) || std::isinf(time) || std::isinf(expected)) return 1;
  return std::abs(time - expected) / std::max(time, expected);
}

/// What the node's neighbours make of it.
template <class Real, class Op>
Real update_at(const Instance<Real>& instance, const Op& op, const Real* times,
               const IndexedNode& site) {
  if (instance.speeds.is_obstacle(site.index)) return infinity<Real>;
  // A negative or NaN neighbour is reported at its own node, and is no input for an operator.
  const auto a = earlier_neighbours<Real, dims_of<Op>>(instance.storage, site, [times](Index at) {
    return times[at] >= 0 ? std::abs(times[at]) : infinity<Real>;
  });
  if (earliest(a) == infinity<Real>) return infinity<Real>;
  const Real step = instance.speeds.step(site.index);
  const Real time = times[site.index];
  if constexpr (requires { op.reaches(time, a, step); }) {
    if (time > 0 && time < infinity<Real> && op.reaches(time, a, step) &&
        !op.reaches(predecessor(time), a, step)) {
      return time;
    }
  }
  return op(a, step);
}

struct Worst {
  double error = 0;
  Index index = 0;

  void include(const Worst& other) {
    if (other.error > error || (other.error == error && other.index < index)) *this = other;
  }
};

/// `expected(site, seed)` is the time that a node should have. The seed may be null.
template <class Real, class Expected>
Worst worst_in(const Instance<Real>& instance, const Real* times, Index first, Index end,
               const Expected& expected) {
  Worst worst;
  auto seed = std::ranges::lower_bound(instance.seeds, first, {}, &Seed<Real>::index);
  instance.storage.for_each_site(first, end, [&](const IndexedNode& site) {
    const bool is_seed = seed != instance.seeds.end() && seed->index == site.index;
    const double error =
        relative_error(times[site.index], expected(site, is_seed ? &*seed++ : nullptr));
    if (error > worst.error) worst = {error, site.index};
  });
  return worst;
}

/// The times as the march holds them, and +inf for those that are no input for an operator.
template <class Real>
Buffer<Real> as_marched(const Instance<Real>& instance, std::span<const Real> times,
                        std::span<const Index> kept_ghosts, const SchedulerOptions& options) {
  Buffer<Real> copy(times.size());
  Real* const marched = copy.data();
  for_each_range(std::ssize(times), options, [&](Index first, Index end) {
    std::transform(times.begin() + first, times.begin() + end, marched + first,
                   [](Real time) { return time >= 0 ? std::abs(time) : infinity<Real>; });
  });
  for (const Seed<Real>& seed : instance.seeds_kept_in(times)) marched[seed.index] = -seed.time;
  for (const Index ghost : kept_ghosts) marched[ghost] = -marched[ghost];
  return copy;
}

/// `in_row(first, end)` gives the worst of some of a row's own nodes.
template <class InRow>
Residual worst_of_rows(const Storage& storage, const SchedulerOptions& options,
                       const InRow& in_row) {
  std::mutex mutex;
  Worst worst;
  for_each_range(storage.size(), options, [&](Index first, Index end) {
    Worst here;
    storage.for_each_own_row(first, end,
                             [&](Index from, Index to) { here.include(in_row(from, to)); });
    const std::lock_guard lock(mutex);
    worst.include(here);
  });
  return {worst.error, storage.node(worst.index)};
}

}  // namespace

template <class Real>
Residual local_residual(const Instance<Real>& instance, std::span<const Real> times,
                        const SolveOptions& options, std::span<const Index> kept_ghosts) {
  check_speeds(instance, options.scheduling);
  if (!instance.is_plain()) {
    const Buffer<Real> marched = as_marched(instance, times, kept_ghosts, options.scheduling);
    const RowUpdate<Real> update = row_update(instance, options.simd);
    return worst_of_rows(instance.storage, options.scheduling, [&](Index first, Index end) {
      std::vector<Real> updates(static_cast<std::size_t>(end - first));
      for_each_run(instance.storage, first, end, [&](const Run& run) {
        update(instance, marched.data(), run, updates.data() + (run.first.index - first));
      });
      return worst_in(
          instance, times.data(), first, end, [&](const IndexedNode& site, const Seed<Real>* seed) {
            return std::abs(instance.as_stored(updates.data()[site.index - first], seed));
          });
    });
  }
  Residual found;
  with_operator(options.update_operator, instance, [&](const auto& op) {
    const auto expected = [&](const IndexedNode& site, const Seed<Real>* seed) {
      if (seed != nullptr && seed->fixed) return instance.limited(seed->time);
      const Real update = update_at(instance, op, times.data(), site);
      return instance.limited(seed != nullptr ? std::min(update, seed->time) : update);
    };
    found = worst_of_rows(instance.storage, options.scheduling, [&](Index first, Index end) {
      return worst_in(instance, times.data(), first, end, expected);
    });
  });
  return found;
}

template <class Real>
Residual largest_difference(const Storage& storage, std::span<const Real> times,
                            std::span<const Real> expected) {
  return worst_of_rows(storage, {.threads = 1}, [&](Index first, Index end) {
    Worst worst;
    for (Index node = first; node < end; ++node)
      worst.include({relative_error(times.data()[node], expected.data()[node]), node});
    return worst;
  });
}

template Residual local_residual(const Instance<float>&, std::span<const float>,
                                 const SolveOptions&, std::span<const Index>);
template Residual local_residual(const Instance<double>&, std::span<const double>,
                                 const SolveOptions&, std::span<const Index>);
template Residual largest_difference(const Storage&, std::span<const float>,
                                     std::span<const float>);
template Residual largest_difference(const Storage&, std::span<const double>,
                                     std::span<const double>);

}  // namespace amarch::solver
