#include "job.hpp"

#include <amarch/internal/memory_limit.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

namespace amarch::mpi {

Job::Job(int& argc, char**& argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);

  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &memory_.processes);
  // Before the barrier, after which the others may start to allocate.
  memory_.available = static_cast<double>(runtime::machine_memory("/"));
  MPI_Barrier(machine);
  MPI_Comm_free(&machine);
}

Job::~Job() {
  // A launcher kills the others when one rank exits with an error, and the root may still be
  // printing.
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

void Job::agree(const std::exception_ptr& failure) const {
  int speaker = failure ? rank_ : size_;
  MPI_Allreduce(MPI_IN_PLACE, &speaker, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (speaker == size_) return;

  frontend::Failure shared = speaker == rank_ ? frontend::describe(failure) : frontend::Failure();
  std::array head = {static_cast<int>(shared.status), static_cast<int>(shared.message.size())};
  MPI_Bcast(head.data(), 2, MPI_INT, speaker, MPI_COMM_WORLD);
  shared.status = static_cast<frontend::ExitStatus>(head[0]);
  shared.message.resize(static_cast<std::size_t>(head[1]));
  MPI_Bcast(shared.message.data(), head[1], MPI_CHAR, speaker, MPI_COMM_WORLD);
  throw SharedFailure(shared);
}

void Job::together(const std::function<void()>& step) const {
  std::exception_ptr failure;
  try {
    step();
  } catch (const SharedFailure&) {
    throw;
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  agree(failure);
}

void Job::take_least(std::span<double> values) const {
  agree(nullptr);
  constexpr std::size_t most_per_call = std::size_t{1} << 24U;
  for (std::size_t first = 0; first < values.size(); first += most_per_call)
    MPI_Allreduce(MPI_IN_PLACE, &values[first],
                  static_cast<int>(std::min(most_per_call, values.size() - first)), MPI_DOUBLE,
                  MPI_MIN, MPI_COMM_WORLD);
}

void abort_job(const std::exception_ptr& failure) {
  const int status = frontend::announce(program, frontend::describe(failure));
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

std::uint64_t reduce(std::uint64_t own, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
  return own;
}

double largest(double own) {
  MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  return own;
}

}  // namespace amarch::mpi
