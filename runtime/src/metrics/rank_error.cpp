#include "metrics/rank_error.hpp"

#include <algorithm>
#include <cstdint>

namespace amarch::runtime {
namespace {

/// A count for each rank, and sums of them in logarithmic time: Fenwick's tree.
class CountsByRank {
 public:
  explicit CountsByRank(std::size_t ranks) : sums_(ranks + 1) {}

  void add(std::size_t rank, std::int64_t count) {
    for (std::size_t at = rank + 1; at < sums_.size(); at += at & -at) sums_[at] += count;
  }

  [[nodiscard]] std::int64_t below(std::size_t rank) const {
    std::int64_t sum = 0;
    for (std::size_t at = rank; at > 0; at -= at & -at) sum += sums_[at];
    return sum;
  }

 private:
  std::vector<std::int64_t> sums_;
};

/// Items with one priority cannot be told apart, so the one that has waited longest runs first.
class ExactQueue {
 public:
  /// Those of every item that will be pushed.
  explicit ExactQueue(std::vector<double> priorities)
      : priorities_(std::move(priorities)),
        ties_(priorities_.size()),
        later_pops_at_push_(priorities_.size()),
        waiting_(priorities_.size()),
        popped_(priorities_.size()) {
    std::ranges::sort(priorities_);
  }

  void push(double priority) {
    const std::size_t rank = rank_of(priority);
    if (++ties_[rank].logged > ties_[rank].pushed) add(rank);
  }

  void pop(double priority) {
    const std::size_t rank = rank_of(priority);
    // Times within a batch are estimates, and may put a pop before its own push.
    if (ties_[rank].popped == ties_[rank].pushed) add(rank);
    count(rank_error_, waiting_.below(rank));
    count(delay_, later_pops(rank) - later_pops_at_push_[rank + ties_[rank].popped++]);
    waiting_.add(rank, -1);
    popped_.add(rank, 1);
    ++pops_;
  }

  [[nodiscard]] std::pair<MeanAndMax, MeanAndMax> results() const {
    const auto items = static_cast<double>(std::max<std::int64_t>(pops_, 1));
    return {{rank_error_.mean / items, rank_error_.max}, {delay_.mean / items, delay_.max}};
  }

 private:
  struct Ties {
    std::size_t logged = 0;
    std::size_t pushed = 0;
    std::size_t popped = 0;
  };

  void add(std::size_t rank) {
    later_pops_at_push_[rank + ties_[rank].pushed++] = later_pops(rank);
    waiting_.add(rank, 1);
  }

  /// The mean is still a sum.
  static void count(MeanAndMax& all, std::int64_t value) {
    all.mean += static_cast<double>(value);
    all.max = std::max(all.max, static_cast<std::uint64_t>(value));
  }

  [[nodiscard]] std::size_t rank_of(double priority) const {
    const auto found = std::ranges::lower_bound(priorities_, priority);
    return static_cast<std::size_t>(found - priorities_.begin());
  }

  [[nodiscard]] std::int64_t later_pops(std::size_t rank) const {
    return pops_ - popped_.below(rank + 1);
  }

  std::vector<double> priorities_;
  std::vector<Ties> ties_;
  std::vector<std::int64_t> later_pops_at_push_;
  CountsByRank waiting_;
  CountsByRank popped_;
  std::int64_t pops_ = 0;
  MeanAndMax rank_error_;
  MeanAndMax delay_;
};

struct TimedEvent {
  double seconds;
  /// Keeps the order of events at one time.
  std::size_t number;
  LoggedEvent event;
};

std::vector<TimedEvent> in_order_of_time(std::span<const WorkerLog> logs) {
  std::vector<TimedEvent> all;
  for (const WorkerLog& log : logs) {
    std::size_t first = 0;
    for (const LoggedBatch& batch : log.batches) {
      const auto count = static_cast<double>(batch.events_so_far - first);
      for (std::size_t next = first; next < batch.events_so_far; ++next) {
        const double share = static_cast<double>(next - first) / count;
        all.push_back(
            {batch.start + share * (batch.end - batch.start), all.size(), log.events[next]});
      }
      first = batch.events_so_far;
    }
  }
  std::ranges::sort(all, {},
                    [](const TimedEvent& each) { return std::pair(each.seconds, each.number); });
  return all;
}

}  // namespace

std::pair<MeanAndMax, MeanAndMax> rank_error_and_delay(const std::vector<double>& initial,
                                                       std::span<const WorkerLog> logs) {
  const std::vector<TimedEvent> events = in_order_of_time(logs);
  std::vector<double> priorities = initial;
  for (const auto& [seconds, number, event] : events)
    if (!event.is_pop) priorities.push_back(event.priority);
  ExactQueue queue(std::move(priorities));
  for (const double priority : initial) queue.push(priority);
  for (const auto& [seconds, number, event] : events) {
    if (event.is_pop) {
      queue.pop(event.priority);
    } else {
      queue.push(event.priority);
    }
  }
  return queue.results();
}

}  // namespace amarch::runtime
