// Plays every worker on one thread, in virtual time, with the real scheduler and the real body.
//
// The worker whose clock is earliest commits its last batch, takes another and runs it; its clock
// then advances by what that cost (simulation/timeline.hpp). So pushes appear when their batch
// would have ended, but the body's own writes appear when it starts.
#include <amarch/internal/virtual_time.hpp>

#include <algorithm>
#include <deque>
#include <functional>
#include <memory>
#include <queue>
#include <utility>
#include <vector>

#include "engine/run.hpp"
#include "simulation/timeline.hpp"

namespace amarch::runtime {
namespace {

std::vector<unsigned> nodes_of_workers(const Run& run) {
  std::vector<unsigned> nodes(run.options.threads);
  for (unsigned index = 0; index < nodes.size(); ++index)
    nodes[index] = run.placement.node_of(index);
  return nodes;
}

class Simulation {
 public:
  explicit Simulation(Run& run)
      : run_(run), timeline_(Costs(run.options.costs), nodes_of_workers(run)) {
    for (unsigned index = 0; index < run.options.threads; ++index) {
      timeline_.switch_to(index, 0);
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
      WorkerLoop& worker = *run_.workers[due_.top().second];
      if (worker.batch_size() != 0) now_ = std::max(now_, due_.top().first);
      worker.commit();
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
    timeline_.switch_to(index, now_);
    worker.commit();
    const bool busy = worker.acquire();
    const double start = worker.is_logged() ? timeline_.now() : 0;
    if (busy) {
      worker.process(run_.ending.watch());
      timeline_.charge_batch(worker.items_run());
    }
    const double end = timeline_.now();
    if (busy && worker.is_logged()) worker.log_batch(start, end);
    // Real idle workers poll. Here they take turns to look, whenever something has changed.
    if (busy || was_busy) wake(1);
    if (busy) {
      due_.emplace(end, index);
    } else if (const auto retry = timeline_.retry_at()) {
      worker.add_idle_time(std::max(0.0, *retry - end));
      due_.emplace(std::max(end, *retry), index);
    } else {
      idle_.emplace_back(end, index);
    }
  }

  void wake(std::size_t count) {
    for (count = std::min(count, idle_.size()); count > 0; --count) {
      const auto [since, index] = idle_.front();
      idle_.pop_front();
      run_.workers[index]->add_idle_time(std::max(0.0, now_ - since));
      due_.emplace(std::max(now_, since), index);
    }
  }

  Run& run_;
  Timeline timeline_;
  double now_ = 0;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> due_;
  std::deque<Event> idle_;
};

}  // namespace

double run_simulated(Run& run) {
  VirtualTime::Phase phase;
  const double seconds = Simulation(run).play();
  phase.add_run(seconds);
  return seconds;
}

}  // namespace amarch::runtime
