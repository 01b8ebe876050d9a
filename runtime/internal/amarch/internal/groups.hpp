// `for_each` for a body that runs several items at once, such as one in each lane of a vector.
//
// A chunk does not make a good group: it may be part-filled, and the body may find some of its
// items stale. So the body takes items one by one until it has enough, across chunks and bins.
#pragma once

#include <amarch/scheduler.hpp>

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace amarch::runtime {

template <class Item>
class GroupWorker : public Worker<Item> {
  static_assert(detail::Payload<Item>::is_inline);

 public:
  explicit GroupWorker(detail::Batch& batch) : Worker<Item>(batch), batch_(batch) {}

  /// The worker's next item, if one is at hand. It never waits, and the first call always has one.
  /// Under a drift limit, a group ends with its chunk.
  [[nodiscard]] std::optional<Work<Item>> take() {
    look_ahead();
    if (batch_.waiting.empty()) return std::nullopt;
    const detail::Entry entry = batch_.waiting.front();
    batch_.waiting = batch_.waiting.subspan(1);
    return Work<Item>{detail::Payload<Item>::take(entry.payload), entry.priority};
  }

  /// Gives `upcoming` something to show, if any work is at hand.
  void look_ahead() {
    if (batch_.waiting.empty()) batch_.refill();
  }

 private:
  detail::Batch& batch_;
};

/// Calls `body(worker)` until every initial or pushed item has been taken. Each call must take
/// `group_size` if there are so many, and has finished those that it took when it returns.
/// Otherwise like `for_each`.
template <class Item, class Body>
RunReport for_each_group(const std::vector<Work<Item>>& initial, std::size_t group_size,
                         const Body& body, const SchedulerOptions& options) {
  detail::Job job;
  job.group_size = group_size;
  job.process = [&body](detail::Batch& batch, detail::Interruption /*interruption*/) {
    GroupWorker<Item> worker(batch);
    body(worker);
  };
  job.initial.reserve(initial.size());
  for (const Work<Item>& work : initial)
    detail::Payload<Item>::append(job.initial, work.item, work.priority);
  return detail::run(job, options);
}

/// Makes `report` cover a later run too, which had the same options.
void add_later_run(RunReport& report, const RunReport& later);

}  // namespace amarch::runtime
