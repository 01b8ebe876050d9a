// Plays every worker on one thread, in virtual time, with the real scheduler and the real body.
//
// The worker whose clock is earliest commits its last batch, takes another and runs it; its clock
// then advances by the time that this really took. So pushes appear when their batch would have
// ended, but the body's own writes appear when it starts. Contention, remote memory and shared
// bandwidth cost nothing, which makes the speed-up a bound and not a forecast.
#include <amarch/internal/virtual_time.hpp>

#include <algorithm>
#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <queue>
#include <utility>
#include <vector>

#include "engine/run.hpp"

namespace amarch::runtime {
namespace {

using Clock = std::chrono::steady_clock;

class Simulation {
 public:
  explicit Simulation(Run& run) : run_(run) {
    for (unsigned index = 0; index < run.options.threads; ++index) {
      run.workers[index] = std::make_unique<WorkerLoop>(run, index);
      due_.emplace(0, index);
    }
  }

  double play() {
    while (!run_.ending.reached()) {
      // Only workers that a drift limit held back have work left.
      if (due_.empty()) wake(idle_.size());
      const auto [time, index] = due_.top();
      due_.pop();
      now_ = time;
      step(index);
    }
    // A body may have ended the run while batches were under way.
    for (; !due_.empty(); due_.pop()) {
      now_ = std::max(now_, due_.top().first);
      run_.workers[due_.top().second]->commit();
    }
    wake(idle_.size());
    return now_;
  }

 private:
  /// A virtual time and a worker.
  using Event = std::pair<double, unsigned>;

  void step(unsigned index) {
    WorkerLoop& worker = *run_.workers[index];
    const bool was_busy = worker.batch_size() != 0;
    const auto start = Clock::now();
    worker.commit();
    const bool busy = worker.acquire();
    if (busy) {
      worker.process(run_.ending.watch());
      due_.emplace(now_ + std::chrono::duration<double>(Clock::now() - start).count(), index);
    }
    // Real idle workers poll. Here they take turns to look, whenever something has changed.
    if (busy || was_busy) wake(1);
    if (!busy) idle_.emplace_back(now_, index);
  }

  void wake(std::size_t count) {
    for (count = std::min(count, idle_.size()); count > 0; --count) {
      const auto [since, index] = idle_.front();
      idle_.pop_front();
      run_.workers[index]->add_idle_time(now_ - since);
      due_.emplace(now_, index);
    }
  }

  Run& run_;
  double now_ = 0;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> due_;
  std::deque<Event> idle_;
};

}  // namespace

double run_simulated(Run& run) {
  VirtualTime::Phase phase;
  const double seconds = Simulation(run).play();
  phase.add(seconds);
  return seconds;
}

}  // namespace amarch::runtime
