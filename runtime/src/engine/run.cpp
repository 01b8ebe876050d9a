#include "engine/run.hpp"

#include <amarch/internal/threads.hpp>
#include <amarch/internal/trace.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <utility>

#include "engine/report.hpp"

namespace amarch::runtime {
namespace {

constexpr std::int64_t credit_to_borrow = 1 << 16;
constexpr std::size_t most_chunk_items = std::size_t{1} << 24;

SchedulerOptions checked(SchedulerOptions options) {
  options.threads = requested_threads(options.threads);
  if (!(options.bin_width >= 0) || std::isinf(options.bin_width)) {
    throw std::invalid_argument("the bin width must be finite and positive, or 0 to adapt");
  }
  if (options.chunk_size > most_chunk_items) {
    throw std::invalid_argument("the chunk size must be at most " +
                                std::to_string(most_chunk_items));
  }
  if (options.steal_amount == 0) throw std::invalid_argument("the steal amount must be at least 1");
  if (!options.costs.empty() && !options.simulate)
    throw std::invalid_argument("costs are for a simulation, which is not asked for");
  return options;
}

void discard_unfinished(Run& run) {
  if (!run.workers.front()) run.workers.front() = std::make_unique<WorkerLoop>(run, 0);
  // Under a drift limit, the first quiet pass may only release the floors of finished batches.
  for (int quiet_passes = 0; quiet_passes < 2; ++quiet_passes) {
    for (const auto& worker : run.workers) {
      while (worker && worker->discard_some()) quiet_passes = -1;
    }
  }
}

}  // namespace

Run::Run(detail::Job& work, SchedulerOptions checked_options)
    : outstanding(static_cast<std::int64_t>(work.initial.size())),
      job(work),
      options(std::move(checked_options)),
      placement(options),
      setup(options, placement, work.initial, work.group_size),
      scheduler(make_scheduler(options.scheduler, setup)),
      is_logged(options.rank_error || Trace::current() != nullptr),
      workers(options.threads) {
  if (work.initial.empty()) ending.finish();
  work.initial = std::vector<Entry>();
}

WorkerLoop::WorkerLoop(Run& run, unsigned index)
    : run_(run),
      context_(index, run.options.stress_seed),
      handle_(run.scheduler->make_handle(context_)),
      log_(run.is_logged ? std::make_unique<WorkerLog>() : nullptr),
      limits_batches_(run.options.chunk_size == 0 && run.options.threads > 1) {
  batch_.worker = index;
  batch_.workers = run.options.threads;
  batch_.end_run = [this] { run_.ending.finish(); };
  // A pop tells the drift limit that the last batch has ended, which would not be true.
  batch_.refill = [this] {
    if (run_.options.drift && run_.setup.read().drift) return;
    pop();
    if (run_.options.rank_error) log_->add_pops(batch_.waiting);
  };
}

void WorkerLoop::pop() {
  context_.racy_point();
  batch_.waiting = handle_->try_pop();
  batch_size_ += batch_.waiting.size();
}

void WorkerLoop::give_back_excess() {
  // One quick item earns nothing: it may be the one that makes all the slow ones.
  const std::size_t limit = items_since_interruption_ < 2 ? 1 : 2 * (items_since_interruption_ - 1);
  if (!limits_batches_ || batch_.waiting.size() <= limit) return;
  const Entries rest = batch_.waiting.subspan(limit);
  batch_.waiting = batch_.waiting.first(limit);
  batch_size_ = limit;
  gave_back_ = true;
  context_.racy_point();
  handle_->give_back(rest);
}

bool WorkerLoop::acquire() {
  gave_back_ = false;
  if (batch_.waiting.empty()) {
    pop();
  } else if (handed_over_ != 0 && batch_.workers > 1) {
    handle_->give_back({});
  }
  give_back_excess();
  if (batch_size_ != 0) return true;
  context_.racy_point();
  // Relaxed: the scheduler's own ordering puts a push's payment before its item's repayment.
  const std::int64_t repaid = std::exchange(credit_, 0);
  if (repaid != 0 && run_.outstanding.fetch_sub(repaid, std::memory_order_relaxed) == repaid) {
    run_.ending.finish();
  }
  return false;
}

void WorkerLoop::process(detail::Interruption interruption) {
  items_since_interruption_ += batch_size_;
  if (log_) log_->first_priority = batch_.waiting.front().priority;
  if (run_.options.rank_error) {
    process_and_log_items(interruption);
  } else {
    run_.job.process(batch_, interruption);
  }
  if (interruption.came()) items_since_interruption_ = 0;
}

/// Unless the body takes groups, it gets one item at a time, which shows when each push was made.
void WorkerLoop::process_and_log_items(detail::Interruption interruption) {
  const bool groups = run_.job.group_size != 0;
  do {
    const Entries all = batch_.waiting;
    const std::size_t pushed = batch_.pushed.size();
    batch_.waiting = groups ? all : all.first(1);
    log_->add_pops(batch_.waiting);
    const auto show_rest = [&] {
      log_->take_back_pops(batch_.waiting.size());
      if (!groups) batch_.waiting = all.subspan(1 - batch_.waiting.size());
    };
    try {
      run_.job.process(batch_, interruption);
    } catch (...) {
      show_rest();
      throw;
    }
    show_rest();
    log_->add_pushes(Entries(batch_.pushed).subspan(pushed));
  } while (!groups && !batch_.waiting.empty() && !interruption.came());
}

void WorkerLoop::log_batch(double start, double end) {
  const StealCounts& hits = context_.counters.steal_hits;
  log_->batches.push_back({.start = start,
                           .end = end,
                           .priority = log_->first_priority,
                           .bin_width = run_.scheduler->bin_width(),
                           .items = items_run(),
                           .pushes = batch_.pushed.size(),
                           .steals_so_far = hits.cache + hits.node + hits.remote,
                           .events_so_far = log_->events.size()});
}

void WorkerLoop::commit() {
  const std::size_t count = handed_over_ = batch_.pushed.size();
  context_.counters.pushes += count;
  const std::size_t finished = items_run();
  batch_size_ -= finished;
  context_.counters.pops += finished;
  credit_ += static_cast<std::int64_t>(finished) - static_cast<std::int64_t>(count);
  if (credit_ < 0) {
    run_.outstanding.fetch_add(credit_to_borrow - credit_, std::memory_order_relaxed);
    credit_ = credit_to_borrow;
  }
  if (count == 0) return;
  context_.racy_point();
  // Moved out first: if the push fails half-way, entries may leak but are never freed twice.
  std::vector<Entry> pushed = std::move(batch_.pushed);
  handle_->push(pushed);
  pushed.clear();
  batch_.pushed = std::move(pushed);
}

Counters WorkerLoop::counters() const {
  Counters counters = context_.report();
  counters.stale_pops = batch_.stale_pops;
  return counters;
}

bool WorkerLoop::discard_some() {
  run_.job.discard(std::exchange(batch_.pushed, {}));
  run_.job.discard(std::exchange(batch_.waiting, {}));
  const Entries queued = handle_->try_pop();
  run_.job.discard(queued);
  return !queued.empty();
}

}  // namespace amarch::runtime

amarch::RunReport amarch::detail::run(Job& job, const SchedulerOptions& options) {
  const std::size_t initial_items = job.initial.size();
  std::vector<double> initial(options.rank_error ? initial_items : 0);
  for (std::size_t item = 0; item < initial.size(); ++item)
    initial[item] = job.initial[item].priority;
  runtime::Trace trace(options.trace);
  runtime::Run run(job, runtime::checked(options));
  double simulated_seconds = 0;
  try {
    {
      const runtime::Trace::Hidden from_bodies;
      const std::stop_callback on_stop(
          options.stop, [&run] { run.ending.fail(std::make_exception_ptr(Stopped())); });
      if (options.simulate) {
        simulated_seconds = runtime::run_simulated(run);
      } else {
        runtime::run_threaded(run);
      }
    }
    run.ending.rethrow_failure();
  } catch (...) {
    if (job.discard != nullptr) runtime::discard_unfinished(run);
    throw;
  }
  RunReport report = runtime::report_on(run, initial_items, initial);
  report.simulated_seconds = simulated_seconds;
  if (job.discard != nullptr && report.total.pops < report.total.pushes)
    runtime::discard_unfinished(run);
  trace.finish();
  return report;
}
