// A workload whose every item is known: the numbers below `size`, pushed as a lopsided tree.
#pragma once

#include <amarch/internal/groups.hpp>
#include <amarch/scheduler.hpp>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

namespace amarch::runtime {

class ItemTree {
 public:
  /// `progress`, if given, counts the items that have run.
  explicit ItemTree(std::uint32_t size, std::atomic<std::size_t>* progress = nullptr)
      : visits_(size), pushed_(size), progress_(progress) {}

  /// An item is a range of numbers. It takes the first, and splits the rest among its children.
  struct Range {
    std::uint32_t first;
    std::uint32_t end;
  };

  /// Unless `group` is 0, the body takes up to that many items before it runs any.
  RunReport run(const SchedulerOptions& options, std::size_t group = 0) {
    const auto size = static_cast<std::uint32_t>(visits_.size());
    std::vector<Work<Range>> roots;
    split({0, size}, 3, 0, [&](Range range, double priority) {
      roots.push_back({range, priority});
    });
    std::vector<std::atomic<bool>> busy(options.threads);

    const auto visit = [&](Range range, double priority, Worker<Range>& worker) {
      // Relaxed, so that only the scheduler orders the plain accesses for ThreadSanitizer.
      const bool shared = busy.at(worker.index()).exchange(true, std::memory_order_relaxed);
      const bool as_pushed = pushed_[range.first] == priority;
      visits_[range.first].fetch_add(shared || !as_pushed ? 100 : 1, std::memory_order_relaxed);
      if (progress_ != nullptr) progress_->fetch_add(1, std::memory_order_relaxed);
      const std::uint32_t children = range.first % 61 == 0 ? 90 : 1 + range.first % 3;
      split({range.first + 1, range.end}, children, priority,
            [&](Range child, double later) { worker.push(child, later); });
      busy[worker.index()].store(false, std::memory_order_relaxed);
    };
    if (group == 0) return for_each(std::move(roots), visit, options);
    const auto visit_group = [&](GroupWorker<Range>& worker) {
      std::vector<Work<Range>> taken;
      for (std::optional<Work<Range>> work; taken.size() < group && (work = worker.take());)
        taken.push_back(*work);
      worker.look_ahead();
      for (const Work<Range>& work : taken) visit(work.item, work.priority, worker);
    };
    return for_each_group(roots, group, visit_group, options);
  }

  /// Each with its own priority, and on a worker index that was not in use.
  [[nodiscard]] bool each_ran_once() const {
    return std::ranges::all_of(visits_, [](const auto& visits) { return visits == 1; });
  }

 private:
  template <class Push>
  void split(Range range, std::uint32_t parts, double priority, const Push& push) {
    const std::uint32_t length = (range.end - range.first + parts - 1) / parts;
    for (std::uint32_t first = range.first; first < range.end; first += length) {
      // Mostly later than the parent, but sometimes earlier or the same.
      pushed_[first] = priority + (static_cast<int>(first * 2654435761U >> 28U) - 2) * 0.25;
      push({first, std::min(first + length, range.end)}, pushed_[first]);
    }
  }

  std::vector<std::atomic<int>> visits_;
  std::vector<double> pushed_;
  std::atomic<std::size_t>* progress_;
};

}  // namespace amarch::runtime
