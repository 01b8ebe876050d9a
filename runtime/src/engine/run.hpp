// One call of for_each: the state that its workers share, and the steps that each one repeats.
// run_threaded and run_simulated differ only in who takes those steps, and when.
#pragma once

#include <amarch/scheduler.hpp>

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "engine/ending.hpp"
#include "engine/setup.hpp"
#include "machine/placement.hpp"
#include "metrics/worker_log.hpp"

namespace amarch::runtime {

struct Run;

/// One worker. Its methods are for the thread that plays it.
///
/// Termination: `Run::outstanding` equals the items not yet finished plus the workers' credit. A
/// worker pays for its pushes from its credit before anyone can see them, earns credit for the
/// items that it finishes, and returns all of it on finding no work. So the count is 0 exactly when
/// the run is over, and a busy worker seldom touches it.
///
/// Batch limit: nothing says how long an item takes, and a chunk of slow ones would keep the other
/// workers waiting. So unless the caller fixed the chunk size, a worker keeps only as much of a
/// chunk as it has earned, by running items since the start or since another worker last went
/// without.
class alignas(cache_line) WorkerLoop {
 public:
  WorkerLoop(Run& run, unsigned index);

  /// Takes a batch, unless the body left some of the last. Without one, returns false, and ends the
  /// run if that was the last of the work.
  bool acquire();
  /// Runs the body on the batch until it is interrupted, holding back what it pushes.
  void process(detail::Interruption interruption);
  /// Only if `is_logged`: says when that was, in seconds from the start of the run.
  void log_batch(double start, double end);
  /// Hands those pushes to the scheduler.
  void commit();

  /// After `acquire`: whether an idle worker could now find something, or ask for it.
  [[nodiscard]] bool has_work_to_spare() const {
    const bool could_give_back = limits_batches_ && batch_size_ > 1;
    return handed_over_ > batch_size_ || gave_back_ || could_give_back;
  }

  [[nodiscard]] unsigned index() const { return context_.index; }
  [[nodiscard]] bool holds_work() const { return handle_->holds_work(); }
  [[nodiscard]] std::size_t batch_size() const { return batch_size_; }
  [[nodiscard]] std::size_t items_run() const { return batch_size_ - batch_.waiting.size(); }
  [[nodiscard]] std::uint64_t pops() const { return context_.counters.pops; }
  [[nodiscard]] std::int64_t pushes_less_pops() const {
    return static_cast<std::int64_t>(context_.counters.pushes - pops());
  }
  [[nodiscard]] Counters counters() const;
  [[nodiscard]] bool is_logged() const { return log_ != nullptr; }
  [[nodiscard]] WorkerLog take_log() { return std::move(*log_); }
  void add_idle_time(double seconds) { context_.counters.idle_seconds += seconds; }

  /// After an early end, with no worker running: frees some entries, and says whether there were
  /// any.
  bool discard_some();

  /// Whether every thread that played it was bound to its CPU.
  bool pinned = true;

 private:
  void pop();
  void give_back_excess();
  void process_and_log_items(detail::Interruption interruption);

  Run& run_;
  WorkerContext context_;
  std::unique_ptr<SchedulerHandle> handle_;
  detail::Batch batch_;
  std::unique_ptr<WorkerLog> log_;
  /// Items taken from the scheduler that have not yet earned credit.
  std::size_t batch_size_ = 0;
  std::int64_t credit_ = 0;
  bool limits_batches_;
  std::size_t items_since_interruption_ = 0;
  /// What the last batch pushed.
  std::size_t handed_over_ = 0;
  bool gave_back_ = false;
};

struct Run {
  Run(detail::Job& work, SchedulerOptions checked_options);

  Ending ending;
  alignas(cache_line) std::atomic<std::int64_t> outstanding;
  alignas(cache_line) const detail::Job& job;
  const SchedulerOptions options;
  Placement placement;
  const Setup setup;
  std::unique_ptr<Scheduler> scheduler;
  /// Whether the workers log their batches.
  const bool is_logged;
  /// Null until that worker starts and makes its own.
  std::vector<std::unique_ptr<WorkerLoop>> workers;
};

/// Both return once `run.ending` is reached.
void run_threaded(Run& run);
/// Returns the virtual seconds taken.
double run_simulated(Run& run);

}  // namespace amarch::runtime
