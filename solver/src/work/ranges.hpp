// Passes over the whole grid.
#pragma once

#include <amarch/internal/rounds.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <cstddef>
#include <span>

#include "geometry/neighbour_offsets.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// Calls `visit(first, end)` in parallel on ranges that cover [0, size).
template <class Visit>
void for_each_range(Index size, const SchedulerOptions& options, const Visit& visit) {
  // At most a whole huge page of floats, so that two workers seldom fault in the same one.
  const unsigned threads = options.threads;
  const Index range_size = std::clamp(size / (8 * Index{threads}), Index{1} << 14, Index{1} << 19);
  runtime::run_pieces(threads, options.stop, static_cast<std::size_t>(ceil_div(size, range_size)),
                      [&](std::size_t piece, unsigned /*worker*/) {
                        const Index first = static_cast<Index>(piece) * range_size;
                        visit(first, std::min(first + range_size, size));
                      });
}

/// Calls `visit(run)` in parallel on runs that cover the grid.
template <class Visit>
void for_each_run(const Storage& storage, const SchedulerOptions& options, const Visit& visit) {
  for_each_range(storage.size(), options,
                 [&](Index first, Index end) { for_each_run(storage, first, end, visit); });
}

/// Shares out the page faults of a new array evenly, where they would otherwise stall the few first
/// visits. One write is enough for a huge page, and small ones are cheap to meet later.
template <class Value>
void fault_in(std::span<Value> values, const SchedulerOptions& options) {
  constexpr std::size_t page = (std::size_t{2} << 20) / sizeof(Value);
  if (values.size() <= 4 * page) return;
  runtime::run_pieces(options.threads, options.stop, values.size() / page + 1,
                      [&](std::size_t piece, unsigned /*worker*/) {
                        values[std::min(piece * page, values.size() - 1)] = {};
                      });
}

/// Throws the `InputError` for the first bad speed, if there is one.
template <class Real>
void check_speeds(const Instance<Real>& instance, const SchedulerOptions& options) {
  for_each_range(instance.storage.size(), options, [&](Index first, Index end) {
    if (!instance.speeds.all_valid(first, end)) instance.speeds.reject(instance.storage);
  });
}

}  // namespace amarch::solver
