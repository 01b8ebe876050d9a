// Passes over the whole grid.
#pragma once

#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <cstddef>

#include "problem/instance.hpp"

namespace amarch::solver {

/// Threads for the work around a schedule. Simulated workers have none of their own.
inline unsigned real_threads(const SchedulerOptions& options) {
  return options.simulate ? std::min(options.threads, default_threads()) : options.threads;
}

/// Calls `visit(first, end, worker)` in parallel on ranges that cover [0, size).
template <class Visit>
void for_each_range(Index size, const SchedulerOptions& options, const Visit& visit) {
  // A whole huge page of floats, so that two workers seldom fault in the same one.
  constexpr Index range_size = Index{1} << 19;
  runtime::run_pieces(real_threads(options), options.stop,
                      static_cast<std::size_t>(ceil_div(size, range_size)),
                      [&](std::size_t piece, unsigned worker) {
                        const Index first = static_cast<Index>(piece) * range_size;
                        visit(first, std::min(first + range_size, size), worker);
                      });
}

/// Throws the `InputError` for the first bad speed, if there is one.
template <class Real>
void check_speeds(const Instance<Real>& instance, const SchedulerOptions& options) {
  for_each_range(instance.storage.size(), options,
                 [&](Index first, Index end, unsigned /*worker*/) {
                   if (!instance.speeds.all_valid(first, end))
                     instance.speeds.reject(instance.storage);
                 });
}

}  // namespace amarch::solver
