// What a worker writes down during a run, if a metric needs it. Each has its own log, so logging
// adds no contention.
#pragma once

#include <amarch/custom_scheduler.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace amarch::runtime {

struct LoggedBatch {
  /// Seconds from the start of the run.
  double start;
  double end;
  /// Of its first item.
  double priority;
  double bin_width;
  std::size_t items;
  std::size_t pushes;
  /// The worker's totals at the end of this batch.
  std::uint64_t steals_so_far;
  std::size_t events_so_far;
};

/// The body pushed an item, or started on one.
struct LoggedEvent {
  double priority;
  bool is_pop;
};

struct WorkerLog {
  void add_pushes(Entries entries) {
    for (const Entry& entry : entries) events.push_back({entry.priority, false});
  }
  void add_pops(Entries entries) {
    for (const Entry& entry : entries) events.push_back({entry.priority, true});
  }
  /// The last ones, which the body did not start on after all.
  void take_back_pops(std::size_t count) { events.resize(events.size() - count); }

  std::vector<LoggedBatch> batches;
  /// Only for `rank_error`.
  std::vector<LoggedEvent> events;
  /// Of the running batch.
  double first_priority = 0;
};

/// The widths that the batches ended with, each time that they differ from the last.
inline std::vector<WidthChange> width_history(std::span<const WorkerLog> logs) {
  std::vector<WidthChange> changes;
  for (const WorkerLog& log : logs) {
    double width = 0;
    for (const LoggedBatch& batch : log.batches)
      if (batch.bin_width != width) changes.push_back({batch.end, width = batch.bin_width});
  }
  std::ranges::sort(changes, {}, &WidthChange::seconds);
  const auto repeated = std::ranges::unique(changes, {}, &WidthChange::width);
  changes.erase(repeated.begin(), repeated.end());
  return changes;
}

}  // namespace amarch::runtime
