#include <amarch/internal/threads.hpp>

#include <chrono>
#include <memory>
#include <thread>

#include "engine/idle.hpp"
#include "engine/run.hpp"

namespace amarch::runtime {
namespace {

using Clock = std::chrono::steady_clock;

/// With more threads than CPUs, the kernel would preempt a worker in mid-batch, and the others
/// would run far ahead of the early work in its hands. Giving way between batches avoids that.
class Turn {
 public:
  explicit Turn(bool crowded) : crowded_(crowded) {}

  void give_way_if_due() {
    if (!crowded_ || Clock::now() < end_) return;
    std::this_thread::yield();
    end_ = Clock::now() + length;
  }

 private:
  static constexpr std::chrono::microseconds length{300};
  bool crowded_;
  Clock::time_point end_;
};

bool wait_for_batch(WorkerLoop& worker, IdleWorkers& idle) {
  const auto start = Clock::now();
  const bool found = idle.wait_until([&worker] { return worker.acquire(); });
  worker.add_idle_time(std::chrono::duration<double>(Clock::now() - start).count());
  // Where there was one batch there may be more, and nobody else is looking.
  if (found) idle.wake_one();
  return found;
}

void work(Run& run, unsigned thread, IdleWorkers& idle, Turn turn) {
  const unsigned index = run.placement.claim_worker(thread);
  // Pinned first, so that what the worker allocates is on its own node.
  const auto pin = run.placement.pin(index);
  run.workers[index] = std::make_unique<WorkerLoop>(run, index);
  WorkerLoop& worker = *run.workers[index];
  worker.pinned = pin && pin->bound();

  std::size_t pushed = 0;
  while (!run.ending.reached() && (worker.acquire() || wait_for_batch(worker, idle))) {
    // A chain of single items has nothing to share, and waking others would only slow it.
    if (pushed > worker.batch_size()) idle.wake_one();
    worker.process();
    pushed = worker.commit();
    turn.give_way_if_due();
  }
}

}  // namespace

void run_threaded(Run& run) {
  IdleWorkers idle(run.ending);
  const unsigned threads = usable_threads(run.options.threads);
  const Turn turn(threads > 1 && threads > default_threads());
  run_on_threads(threads, [&](unsigned thread) {
    try {
      if (!run.ending.reached()) work(run, thread, idle, turn);
    } catch (...) {
      run.ending.fail(std::current_exception());
    }
    idle.wake_all();
  });
}

}  // namespace amarch::runtime
