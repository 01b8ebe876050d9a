#include "engine/report.hpp"

#include <amarch/internal/groups.hpp>
#include <amarch/internal/trace.hpp>
#include <amarch/internal/virtual_time.hpp>

#include <algorithm>
#include <tuple>
#include <utility>

#include "metrics/rank_error.hpp"

namespace amarch::runtime {
namespace {

void add(StealCounts& total, const StealCounts& part) {
  total.cache += part.cache;
  total.node += part.node;
  total.remote += part.remote;
}

Counters sum(const std::vector<Counters>& workers) {
  Counters total;
  for (const Counters& worker : workers) {
    total.pushes += worker.pushes;
    total.pops += worker.pops;
    total.chunks += worker.chunks;
    total.chunk_fill += worker.chunk_fill * static_cast<double>(worker.chunks);
    total.bins += worker.bins;
    add(total.steal_attempts, worker.steal_attempts);
    add(total.steal_hits, worker.steal_hits);
    total.idle_seconds += worker.idle_seconds;
    total.stale_pops += worker.stale_pops;
  }
  if (total.chunks != 0) total.chunk_fill /= static_cast<double>(total.chunks);
  return total;
}

void join(std::optional<MeanAndMax>& first, std::uint64_t first_items,
          const std::optional<MeanAndMax>& second, std::uint64_t second_items) {
  if (!first || !second || second_items == 0) return;
  const double share =
      static_cast<double>(second_items) / static_cast<double>(first_items + second_items);
  first = {first->mean + share * (second->mean - first->mean), std::max(first->max, second->max)};
}

void add_metrics(RunReport& report, Run& run, const std::vector<double>& initial) {
  const VirtualTime::Phase not_part_of_the_solve;
  std::vector<WorkerLog> logs;
  logs.reserve(run.workers.size());
  for (const auto& worker : run.workers) logs.push_back(worker ? worker->take_log() : WorkerLog());
  report.width_history = width_history(logs);
  if (Trace* const trace = Trace::current()) trace->add_run(logs, run.options.simulate);
  if (run.options.rank_error)
    std::tie(report.rank_error, report.delay) = rank_error_and_delay(initial, logs);
}

}  // namespace

RunReport report_on(Run& run, std::size_t initial_items, const std::vector<double>& initial) {
  RunReport report;
  report.pinned = !run.options.simulate;
  for (const auto& worker : run.workers) {
    report.workers.push_back(worker ? worker->counters() : Counters{});
    if (!worker) continue;
    ++report.workers_ran;
    report.pinned = report.pinned && worker->pinned;
  }
  report.pinned = report.pinned && report.workers_ran > 0;
  report.workers.front().pushes += initial_items;
  report.total = sum(report.workers);
  report.bin_width = run.scheduler->bin_width();
  report.chunk_size = run.setup.read().chunk_size;
  report.parameters = run.setup.read().parameters;
  if (run.is_logged) add_metrics(report, run, initial);
  return report;
}

void add_later_run(RunReport& report, const RunReport& later) {
  join(report.rank_error, report.total.pops, later.rank_error, later.total.pops);
  join(report.delay, report.total.pops, later.delay, later.total.pops);
  for (std::size_t worker = 0; worker < std::min(report.workers.size(), later.workers.size());
       ++worker)
    report.workers[worker] = sum({report.workers[worker], later.workers[worker]});
  report.total = sum(report.workers);
  report.workers_ran = std::max(report.workers_ran, later.workers_ran);
  if (later.bin_width != 0) report.bin_width = later.bin_width;
}

}  // namespace amarch::runtime
