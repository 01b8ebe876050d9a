#include "cpus.hpp"

#include <amarch/internal/threads.hpp>

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "frontend/shell/warnings.hpp"

namespace amarch::mpi {
namespace {

int first_allowed_cpu() {
  // One cpu_set_t holds 1024 CPUs; the kernel refuses a mask smaller than its own.
  std::array<cpu_set_t, 8> mask{};
  if (sched_getaffinity(0, sizeof mask, mask.data()) != 0) return 0;
  int cpu = 0;
  while (!CPU_ISSET_S(cpu, sizeof mask, mask.data())) ++cpu;
  return cpu;
}

/// This rank among those of its machine.
struct LocalRank {
  bool first_on_machine;
  /// The ranks that have the same CPUs, and its number among them.
  unsigned sharers;
  unsigned index;
};

LocalRank find_local_rank() {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(machine, &rank);
  MPI_Comm_size(machine, &size);
  // Launchers bind ranks to the same CPUs or to separate ones, so the first CPU names the set.
  const int own = first_allowed_cpu();
  std::vector<int> all(static_cast<std::size_t>(size));
  MPI_Allgather(&own, 1, MPI_INT, all.data(), 1, MPI_INT, machine);
  MPI_Comm_free(&machine);
  return {rank == 0, static_cast<unsigned>(std::ranges::count(all, own)),
          static_cast<unsigned>(std::count(all.begin(), all.begin() + rank, own))};
}

}  // namespace

void share_cpus(const Job& job, SchedulerOptions& scheduling) {
  job.together([&] {
    if (scheduling.threads == 0)
      scheduling.threads = runtime::threads_from_environment().value_or(0);
  });
  const LocalRank local = find_local_rank();
  const unsigned share = std::max(1U, runtime::available_cpus() / local.sharers);
  const std::uint64_t bound = reduce(local.index == 0 ? runtime::available_cpus() : 0);
  const std::uint64_t present = reduce(local.first_on_machine ? runtime::unbound_threads() : 0);
  const bool wants_more = scheduling.threads == 0 || scheduling.threads > share;
  if (job.is_root() && wants_more && 2 * bound <= present)
    frontend::warn(fmt::format(
        "the ranks are bound to {} of {} CPUs; to use them all, start more ranks, or give mpirun "
        "--bind-to none or srun --cpus-per-task",
        bound, present));
  if (scheduling.threads == 0) scheduling.threads = share;
  if (scheduling.pin) runtime::keep_to_share_of_cpus(local.index, local.sharers);
}

}  // namespace amarch::mpi
