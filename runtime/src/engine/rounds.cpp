// There is no barrier, because TBB may never run all the workers together. Pieces are numbered
// across rounds and claimed from a counter; whoever completes a round's last piece plans the next.

#include <amarch/internal/rounds.hpp>
#include <amarch/internal/threads.hpp>
#include <amarch/internal/virtual_time.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "engine/ending.hpp"
#include "engine/idle.hpp"

namespace amarch::runtime {
namespace {

class Rounds {
 public:
  Rounds(const std::function<std::size_t()>& plan, const Piece& piece, std::stop_token stop)
      : plan_(plan), piece_(piece), stop_(std::move(stop)) {}

  void run(unsigned threads) {
    begin_round();
    idle_.run(usable_threads(threads), [this](unsigned worker) { work(worker); });
    ending_.rethrow_failure();
  }

 private:
  void begin_round() {
    const std::size_t count = plan_();
    if (count == 0) return ending_.finish();
    first_ = end_.load(std::memory_order_relaxed);
    // Release: hands the plan, and the last round's writes, to whoever claims a piece.
    end_.store(first_ + count, std::memory_order_release);
    if (count > 1) idle_.wake_some();
  }

  /// Whether `number` is now this worker's.
  bool claim(std::size_t& number, std::size_t& end) {
    end = end_.load(std::memory_order_acquire);
    number = claimed_.load(std::memory_order_relaxed);
    while (number < end) {
      if (claimed_.compare_exchange_weak(number, number + 1, std::memory_order_relaxed))
        return true;
    }
    return false;
  }

  void work(unsigned worker) {
    std::size_t number = 0;
    std::size_t end = 0;
    const auto found = [&] { return claim(number, end); };
    while (!ending_.reached()) {
      if (!found() && !idle_.wait_until(found, [worker] { return worker != 0; })) return;
      if (number + 1 < end) idle_.wake_some();
      if (stop_.stop_requested()) throw Stopped();
      piece_(number - first_, worker);
      // Acquire-release: the last to arrive sees every piece's writes.
      if (completed_.fetch_add(1, std::memory_order_acq_rel) + 1 == end) begin_round();
    }
  }

  alignas(cache_line) std::atomic<std::size_t> claimed_ = 0;
  std::atomic<std::size_t> completed_ = 0;
  std::atomic<std::size_t> end_ = 0;
  std::size_t first_ = 0;
  const std::function<std::size_t()>& plan_;
  const Piece& piece_;
  std::stop_token stop_;
  Ending ending_;
  IdleWorkers idle_{ending_};
};

/// Gives each piece to the worker that would be free first.
void simulate_round(unsigned threads, const std::stop_token& stop, std::size_t count,
                    const Piece& piece) {
  VirtualTime::Phase phase;
  WorkClock clock;
  std::vector<double> busy(std::max(1U, threads));
  for (std::size_t number = 0; number < count; ++number) {
    if (stop.stop_requested()) throw Stopped();
    const auto worker = std::ranges::min_element(busy);
    const double start = clock.seconds();
    piece(number, static_cast<unsigned>(worker - busy.begin()));
    *worker += clock.seconds() - start;
  }
  phase.add_round(std::ranges::max(busy));
}

}  // namespace

void run_rounds(unsigned threads, const std::stop_token& stop,
                const std::function<std::size_t()>& plan, const Piece& piece) {
  if (!VirtualTime::is_kept()) return Rounds(plan, piece, stop).run(threads);
  while (const std::size_t count = plan()) simulate_round(threads, stop, count, piece);
}

void run_pieces(unsigned threads, const std::stop_token& stop, std::size_t count,
                const Piece& piece) {
  const auto useful = static_cast<unsigned>(std::min<std::size_t>(threads, count));
  run_rounds(
      useful, stop, [&count] { return std::exchange(count, 0); }, piece);
}

}  // namespace amarch::runtime
