// Each rank takes in its neighbours' updates, marches a little, and sends its own; none ever waits.
//
// Meanwhile a census, a non-blocking reduction, runs again and again. It tells each rank the
// earliest work anywhere, and a rank goes only a few tiles beyond that, since a front from
// elsewhere might undo more. It also ends the march, by Mattern's four counters: if two in a row
// find no work, and the first found as many messages received as the second found sent, then at any
// moment between them no rank had work and no message was on its way.
//
// When the census finds a rank stuck, all stop marching, and the same test tells them when the mail
// has drained. They then rescue the march together, and go on.
#include "grid/exchange.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <list>
#include <optional>
#include <thread>
#include <vector>

namespace amarch::mpi {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// How many tiles a rank may run ahead of the earliest work.
constexpr double lead = 10;

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows only requests that end in MPI_Wait

/// Updates for one side of the receiver's subdomain.
struct Message {
  std::size_t side;
  std::vector<BorderUpdate> updates;
  MPI_Request request = MPI_REQUEST_NULL;

  bool is_done() {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    return done != 0;
  }
};

/// Has a communicator of its own, whose tags are sides.
class Mail {
 public:
  Mail() { MPI_Comm_dup(MPI_COMM_WORLD, &world_); }

  void send(int rank, std::size_t side, std::span<const BorderUpdate> updates) {
    // Keeps counts within an int.
    constexpr std::size_t most_updates = std::size_t{1} << 20U;
    while (!updates.empty()) {
      const auto some = updates.first(std::min(most_updates, updates.size()));
      Message& message = outgoing_.emplace_back(Message{side, {some.begin(), some.end()}});
      MPI_Isend(message.updates.data(), static_cast<int>(some.size_bytes()), MPI_BYTE, rank,
                static_cast<int>(side), world_, &message.request);
      ++sent.messages;
      sent.bytes += some.size_bytes();
      for (const BorderUpdate& update : some)
        earliest_sent = std::min(earliest_sent, std::abs(update.time));
      updates = updates.subspan(some.size());
    }
  }

  /// In the order in which they were sent; nothing if the next has not arrived whole.
  std::optional<Message> receive() {
    outgoing_.remove_if([](Message& message) { return message.is_done(); });
    for (int found = 1; found != 0;) {
      MPI_Status status = {};
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, world_, &found, &status);
      if (found != 0) start_receiving(status);
    }
    if (incoming_.empty() || !incoming_.front().is_done()) return std::nullopt;
    Message message = std::move(incoming_.front());
    incoming_.pop_front();
    ++received;
    return message;
  }

  /// Once every message has been received.
  void close() {
    for (Message& message : outgoing_) MPI_Wait(&message.request, MPI_STATUS_IGNORE);
    MPI_Comm_free(&world_);
  }

  Traffic sent;
  std::uint64_t received = 0;
  /// Since the caller last reset it.
  double earliest_sent = never;

 private:
  void start_receiving(const MPI_Status& status) {
    int bytes = 0;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    Message& message = incoming_.emplace_back(
        Message{static_cast<std::size_t>(status.MPI_TAG),
                std::vector<BorderUpdate>(static_cast<std::size_t>(bytes) / sizeof(BorderUpdate))});
    MPI_Irecv(message.updates.data(), bytes, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, world_,
              &message.request);
  }

  MPI_Comm world_ = MPI_COMM_NULL;
  std::list<Message> outgoing_;
  std::list<Message> incoming_;
};

/// One rank's state, or all ranks' together.
struct Count {
  double earliest = 0;
  std::uint64_t sent = 0;
  std::uint64_t received = 0;
  std::uint64_t busy = 1;
  std::uint64_t failed = 0;
  std::uint64_t stuck = 0;
};

class Census {
 public:
  void start(const Count& own) {
    earliest_ = own.earliest;
    sums_ = {own.sent, own.received, own.busy, own.failed, own.stuck};
    MPI_Iallreduce(MPI_IN_PLACE, &earliest_, 1, MPI_DOUBLE, MPI_MIN, MPI_COMM_WORLD,
                   requests_.data());
    MPI_Iallreduce(MPI_IN_PLACE, sums_.data(), 5, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD,
                   &requests_[1]);
  }

  std::optional<Count> result() {
    int done = 0;
    MPI_Testall(2, requests_.data(), &done, MPI_STATUSES_IGNORE);
    if (done == 0) return std::nullopt;
    return Count{earliest_, sums_[0], sums_[1], sums_[2], sums_[3], sums_[4]};
  }

 private:
  double earliest_ = 0;
  std::array<std::uint64_t, 5> sums_ = {};
  std::array<MPI_Request, 2> requests_ = {};
};

// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

template <class Real>
class March {
 public:
  March(const Job& job, const Decomposition& decomposition, SubdomainSolver<Real>& solver)
      : job_(job), decomposition_(decomposition), solver_(solver) {}

  Traffic run() {
    march_until_quiet();
    while (all_.stuck > 0 && all_.failed == 0) {
      const double from = -largest(-solver_.earliest());
      attempt([&] {
        solver_.rescue(from);
        send_updates();
      });
      all_ = {from};
      march_until_quiet();
    }
    mail_.close();
    job_.agree(failure_);
    return mail_.sent;
  }

 private:
  void march_until_quiet() {
    start_census();
    for (;;) {
      const bool received = receive();
      if (!advance() && !received) std::this_thread::yield();
      const std::optional<Count> all = census_.result();
      if (!all) continue;
      const Count before = std::exchange(all_, *all);
      alone_ = all_.busy == 1 && own_.busy == 1;
      if (before.busy == 0 && all_.busy == 0 && before.received == all_.sent) return;
      start_census();
    }
  }

  /// After a failure, ranks only drain the mail, and so come to the usual end.
  [[nodiscard]] bool given_up() const { return failure_ || all_.failed > 0; }
  [[nodiscard]] bool is_halted() const {
    return given_up() || all_.stuck > 0 || solver_.is_stuck();
  }

  void start_census() {
    // What is on its way is work too, which its receiver does not yet know of.
    const double sent = std::exchange(mail_.earliest_sent, never);
    const double earliest = is_halted() ? never : std::min(solver_.earliest(), sent);
    if (sent < never) alone_ = false;
    own_ = {earliest,           mail_.sent.messages,
            mail_.received,     earliest < never ? 1U : 0U,
            failure_ ? 1U : 0U, solver_.is_stuck() ? 1U : 0U};
    census_.start(own_);
  }

  bool receive() {
    const std::uint64_t before = mail_.received;
    while (const auto message = mail_.receive())
      if (!given_up()) attempt([&] { solver_.receive(message->side, message->updates); });
    return mail_.received != before;
  }

  bool advance() {
    if (is_halted()) return false;
    // The only rank with work need not wait for a census, as in a maze.
    const bool free = alone_ && mail_.earliest_sent == never;
    const double horizon = free ? never : all_.earliest + lead * solver_.tile_crossing();
    if (const double earliest = solver_.earliest(); earliest == never || earliest > horizon)
      return false;
    attempt([&] {
      solver_.advance(horizon);
      send_updates();
    });
    return true;
  }

  void send_updates() {
    for (std::size_t side = 0; side < 6; ++side)
      if (const auto rank = decomposition_.neighbour(job_.rank(), side))
        mail_.send(*rank, side ^ 1U, solver_.take_updates(side));
  }

  void attempt(const auto& step) {
    try {
      step();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
  }

  const Job& job_;
  const Decomposition& decomposition_;
  SubdomainSolver<Real>& solver_;
  Mail mail_;
  Census census_;
  /// This rank's part in the census under way, and the last one's result.
  Count own_;
  Count all_;
  bool alone_ = false;
  std::exception_ptr failure_;
};

}  // namespace

template <class Real>
Traffic march_together(const Job& job, const Decomposition& decomposition,
                       SubdomainSolver<Real>& solver) {
  return March<Real>(job, decomposition, solver).run();
}

template Traffic march_together(const Job&, const Decomposition&, SubdomainSolver<float>&);
template Traffic march_together(const Job&, const Decomposition&, SubdomainSolver<double>&);

}  // namespace amarch::mpi
