// The fast marching method: one thread, always the earliest node. It is the oracle for the others.
#pragma once

#include <amarch/scheduler_options.hpp>

#include "work/heap.hpp"

namespace amarch::solver {

template <class Field>
void march(Field& field, const SchedulerOptions& options) {
  using Real = typename Field::Real;
  NodeHeap<Real> band;
  const auto push = [&band](Index index, Real time) { band.push({time, index}); };
  field.for_each_seed(push);
  while (!band.empty()) {
    if (options.stop.stop_requested()) throw Stopped();
    const auto [time, index] = band.pop();
    if (!band.empty()) field.template prefetch<1>(band.top().index);
    // Pushing a node again is cheaper than finding it in the heap, and leaves stale entries.
    if (time == field.time(index))
      field.update_neighbours(field.storage().site(index), time, 0, push);
  }
}

}  // namespace amarch::solver
