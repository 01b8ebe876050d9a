// A rank's message to the root is its last record, or nothing at first, and asks for the next shot.
// The root's main thread only answers, so that nobody waits while the root solves.
#include "survey/dealer.hpp"

#include <chrono>
#include <cstdint>
#include <future>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace amarch::mpi {
namespace {

using Shoot = std::function<std::string(std::size_t)>;

constexpr int record_tag = 4;
constexpr int gave_up_tag = 5;
constexpr int shot_tag = 6;
constexpr std::int64_t no_shot = -1;

/// The shots that are left. Both of the root's threads use it.
class Deck {
 public:
  Deck(std::size_t sources, Journal& journal) : sources_(sources), journal_(journal) {}

  /// Keeps a record, unless it is empty, and gives the next shot.
  std::int64_t trade(const std::string& record) {
    const std::lock_guard lock(mutex_);
    try {
      if (!record.empty() && !failure_) journal_.add(record);
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      next_ = sources_;
    }
    while (next_ < sources_ && journal_.has(next_)) ++next_;
    return next_ < sources_ ? static_cast<std::int64_t>(next_++) : no_shot;
  }

  /// Shots under way are still kept, for the next run.
  void stop_dealing() {
    const std::lock_guard lock(mutex_);
    next_ = sources_;
  }

  /// Once the trading is over.
  void throw_if_failed() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::mutex mutex_;
  const std::size_t sources_;
  Journal& journal_;
  std::size_t next_ = 0;
  std::exception_ptr failure_;
};

void answer_ranks(int ranks, Deck& deck) {
  while (ranks > 0) {
    int found = 0;
    MPI_Status status = {};
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    // A probe may only make progress, and leave the message for the next one to find.
    if (found == 0) MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &status);
    if (found == 0) {
      // A blocking call would spin, on a core that is solving.
      std::this_thread::sleep_for(std::chrono::microseconds(500));
      continue;
    }
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    std::string record(static_cast<std::size_t>(size), '\0');
    MPI_Recv(record.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    if (status.MPI_TAG == gave_up_tag) deck.stop_dealing();
    const std::int64_t shot = deck.trade(record);
    MPI_Send(&shot, 1, MPI_INT64_T, status.MPI_SOURCE, shot_tag, MPI_COMM_WORLD);
    if (shot == no_shot) --ranks;
  }
}

void work_as_root(int other_ranks, Deck& deck, const Shoot& shoot) {
  const auto solve_own_shots = [&] {
    try {
      for (std::int64_t shot = deck.trade(""); shot != no_shot;)
        shot = deck.trade(shoot(static_cast<std::size_t>(shot)));
    } catch (...) {
      deck.stop_dealing();
      throw;
    }
  };
  std::future<void> own_shots;
  try {
    own_shots = std::async(std::launch::async, solve_own_shots);
    answer_ranks(other_ranks, deck);
  } catch (const std::exception&) {
    // The others are waiting for an answer.
    abort_job(std::current_exception());
  }
  own_shots.get();
  deck.throw_if_failed();
}

std::int64_t ask_root(const std::string& record, int tag) {
  std::int64_t shot = no_shot;
  MPI_Sendrecv(record.data(), static_cast<int>(record.size()), MPI_BYTE, 0, tag, &shot, 1,
               MPI_INT64_T, 0, shot_tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return shot;
}

void work_for_root(const Shoot& shoot) {
  try {
    for (std::int64_t shot = ask_root("", record_tag); shot != no_shot;) {
      const std::string record = shoot(static_cast<std::size_t>(shot));
      if (record.size() > std::numeric_limits<int>::max())
        throw std::runtime_error("one shot's rays take more than 2 GB; use fewer receivers");
      shot = ask_root(record, record_tag);
    }
  } catch (...) {
    ask_root("", gave_up_tag);
    throw;
  }
}

}  // namespace

void deal_shots(const Job& job, std::size_t sources, Journal* journal, const Shoot& shoot) {
  job.together([&] {
    if (!job.is_root()) return work_for_root(shoot);
    Deck deck(sources, *journal);
    work_as_root(job.size() - 1, deck, shoot);
  });
}

}  // namespace amarch::mpi
