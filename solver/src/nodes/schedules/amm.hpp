// The asynchronous marching method: fast marching with the heap replaced by soft priorities.
#pragma once

#include <amarch/scheduler.hpp>

#include <utility>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

template <class Field>
RunReport march_asynchronously(Field& field, const SchedulerOptions& options) {
  std::vector<Work<Index>> seeds;
  field.for_each_seed([&](Index index, double time) { seeds.push_back({index, time}); });

  const auto visit = [&field](Index index, double priority, Worker<Index>& worker) {
    if (const auto soon = worker.upcoming(2)) field.template prefetch<1>(*soon);
    const auto time = field.time(index);
    // The node has changed since this push, and whoever changed it pushed it again.
    if (time != priority) return worker.count_stale();
    field.update_neighbours(field.storage().site(index), time, worker.index(),
                            [&](Index neighbour, double now) { worker.push(neighbour, now); });
  };
  return for_each(std::move(seeds), visit, options);
}

}  // namespace amarch::solver
