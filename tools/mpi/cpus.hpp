#pragma once

#include <amarch/scheduler_options.hpp>

#include "job.hpp"

namespace amarch::mpi {

/// Collective. Divides the CPUs between the ranks that were bound to the same ones: sets the
/// default number of threads, and under `pin` keeps each rank to its own CPUs. Warns if the
/// launcher's binding leaves half of the CPUs or more unused.
void share_cpus(const Job& job, SchedulerOptions& scheduling);

}  // namespace amarch::mpi
