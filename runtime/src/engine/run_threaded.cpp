#include <amarch/internal/threads.hpp>

#include <chrono>
#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "engine/idle.hpp"
#include "engine/run.hpp"
#include "engine/start_gate.hpp"

namespace amarch::runtime {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// With more threads than CPUs, the kernel would preempt a worker in mid-batch, and the others
/// would run far ahead of the early work in its hands. Giving way between batches avoids that.
class YieldTimer {
 public:
  explicit YieldTimer(bool crowded) : crowded_(crowded) {}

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

/// A thread's place in the run, which it keeps while it is away.
struct alignas(cache_line) ThreadState {
  void end_idle_time() {
    if (!idle_since) return;
    worker->add_idle_time(seconds_since(*idle_since));
    idle_since.reset();
  }

  WorkerLoop* worker = nullptr;
  std::optional<Clock::time_point> idle_since;
};

bool wait_for_batch(ThreadState& state, unsigned thread, IdleWorkers& idle) {
  WorkerLoop& worker = *state.worker;
  if (!state.idle_since) state.idle_since = Clock::now();
  return idle.wait_until([&] { return worker.acquire(); },
                         [&] { return thread != 0 && !worker.holds_work(); });
}

/// What the threads of a run share, besides the run.
struct SharedState {
  IdleWorkers idle;
  StartGate gate;
  Clock::time_point began = Clock::now();
};

void work(Run& run, ThreadState& state, unsigned thread, SharedState& shared,
          YieldTimer yield_timer) {
  auto& [idle, gate, began] = shared;
  if (thread != 0) gate.wait(run.ending);
  if (run.ending.reached()) return;
  const unsigned index =
      state.worker != nullptr ? state.worker->index() : run.placement.claim_worker(thread);
  // Pinned first, so that what the worker allocates is on its own node.
  const auto pin = run.placement.pin(index);
  if (state.worker == nullptr) {
    run.workers[index] = std::make_unique<WorkerLoop>(run, index);
    state.worker = run.workers[index].get();
  }
  WorkerLoop& worker = *state.worker;
  worker.pinned = worker.pinned && pin && pin->bound();

  while (!run.ending.reached() && (worker.acquire() || wait_for_batch(state, thread, idle))) {
    // Before looking for idle workers: one that gives up later will then interrupt the batch.
    const detail::Interruption interruption = run.ending.watch();
    // Where an idle worker found one batch there may be more. A chain of single items has nothing
    // to share, and waking others would only slow it.
    if (state.idle_since || worker.has_work_to_spare()) {
      state.end_idle_time();
      idle.wake_some();
    } else {
      idle.wake_if_overdue();
    }
    const double start = worker.is_logged() ? seconds_since(began) : 0;
    worker.process(interruption);
    if (worker.is_logged()) worker.log_batch(start, seconds_since(began));
    worker.commit();
    if (!gate.is_open()) gate.note_progress(worker.pops(), worker.pushes_less_pops());
    yield_timer.give_way_if_due();
  }
}

}  // namespace

void run_threaded(Run& run) {
  const unsigned threads = usable_threads(run.options.threads);
  const YieldTimer yield_timer(threads > 1 && threads > available_cpus());
  // A caller who fixes the chunk size has said how the work is to be shared.
  SharedState shared = {IdleWorkers(run.ending),
                        StartGate(threads > 1 && run.options.chunk_size == 0, run.outstanding)};
  std::vector<ThreadState> states(threads);
  shared.idle.run(threads,
                  [&](unsigned thread) { work(run, states[thread], thread, shared, yield_timer); });
  for (ThreadState& state : states) state.end_idle_time();
}

}  // namespace amarch::runtime
