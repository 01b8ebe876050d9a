#include "survey/share_out.hpp"

#include <algorithm>
#include <cstdint>
#include <exception>
#include <utility>
#include <vector>

namespace amarch::mpi {
namespace {

constexpr int conversion_tag = 7;
/// MPI counts in `int`.
constexpr std::size_t most_per_message = std::size_t{1} << 30U;
/// Bounds the root's memory, however many ranks there are.
constexpr std::size_t most_per_round = std::size_t{1} << 28U;

void send_string(const std::string& bytes, int rank) {
  const std::uint64_t size = bytes.size();
  MPI_Send(&size, 1, MPI_UINT64_T, rank, conversion_tag, MPI_COMM_WORLD);
  for (std::size_t first = 0; first < size; first += most_per_message)
    MPI_Send(&bytes[first], static_cast<int>(std::min(most_per_message, bytes.size() - first)),
             MPI_BYTE, rank, conversion_tag, MPI_COMM_WORLD);
}

std::string receive_string(int rank) {
  std::uint64_t size = 0;
  MPI_Recv(&size, 1, MPI_UINT64_T, rank, conversion_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  std::string bytes(size, '\0');
  for (std::size_t first = 0; first < size; first += most_per_message)
    MPI_Recv(&bytes[first], static_cast<int>(std::min(most_per_message, bytes.size() - first)),
             MPI_BYTE, rank, conversion_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return bytes;
}

/// Gives the first ranks one string each, from `first` on. Returns how many got one.
int scatter(const Job& job, std::size_t first, std::size_t count, const Conversion& conversion,
            std::string& own) {
  std::vector<std::string> round;
  job.together([&] {
    for (std::size_t bytes = 0; job.is_root() && first + round.size() < count &&
                                std::ssize(round) < job.size() && bytes < most_per_round;)
      bytes += round.emplace_back(conversion.read(first + round.size())).size();
  });
  const auto busy = static_cast<int>(reduce(round.size()));
  if (job.is_root()) {
    own = std::move(round.front());
    for (int rank = 1; rank < busy; ++rank)
      send_string(round[static_cast<std::size_t>(rank)], rank);
  } else if (job.rank() < busy) {
    own = receive_string(0);
  }
  return busy;
}

void gather(const Job& job, int busy, const Conversion& conversion, std::string own) {
  std::exception_ptr failure;
  for (int rank = 0; job.is_root() && rank < busy; ++rank) {
    // Even after a failure, since the rank waits for its message to be taken.
    if (rank > 0) own = receive_string(rank);
    try {
      if (!failure) conversion.write(own);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
  }
  if (!job.is_root() && job.rank() < busy) send_string(own, 0);
  job.agree(failure);
}

}  // namespace

void share_out(const Job& job, std::size_t count, const Conversion& conversion) {
  for (std::size_t first = 0; first < count;) {
    std::string own;
    const int busy = scatter(job, first, count, conversion, own);
    job.together([&] {
      if (job.rank() < busy) own = conversion.convert(own);
    });
    gather(job, busy, conversion, std::move(own));
    first += static_cast<std::size_t>(busy);
  }
}

}  // namespace amarch::mpi
