// The MultiQueue, as Williams, Sanders and Dementiev (2021) engineered it: heaps, each behind two
// small buffers, so that most operations touch only a few cache lines.
#include <algorithm>
#include <memory>
#include <vector>

#include "queues/heap.hpp"
#include "queues/many_queues.hpp"

namespace amarch::runtime {
namespace {

class BufferedHeap {
 public:
  explicit BufferedHeap(std::size_t buffer_size) : buffer_size_(buffer_size) {}

  [[nodiscard]] double earliest() const {
    return earliest_.empty() ? nothing : as_hint(earliest_.back().priority);
  }

  void push(Entries entries) {
    for (const Entry& entry : entries) {
      const bool is_early = earliest_.empty() || entry.priority < earliest_.front().priority;
      if (!is_early) {
        push_late(entry);
        continue;
      }
      earliest_.insert(std::ranges::upper_bound(earliest_, entry, Later()), entry);
      if (earliest_.size() <= buffer_size_) continue;
      push_late(earliest_.front());
      earliest_.erase(earliest_.begin());
    }
  }

  void pop(std::size_t most, std::vector<Entry>& out) {
    while (out.size() < most && !earliest_.empty()) {
      out.push_back(earliest_.back());
      earliest_.pop_back();
      if (earliest_.empty()) refill();
    }
  }

  /// Besides the entries' own, those near the top of the heap, and one further down for each.
  static std::size_t lines_of_pop(std::size_t count) { return 2 + lines_of(count) + count / 2; }

 private:
  void push_late(const Entry& entry) {
    if (unsorted_.size() == buffer_size_) flush();
    unsorted_.push_back(entry);
  }

  void flush() {
    for (; !unsorted_.empty(); unsorted_.pop_back()) heap_.push(unsorted_.back());
  }

  void refill() {
    flush();
    while (earliest_.size() < buffer_size_ && !heap_.empty()) earliest_.push_back(heap_.pop());
    std::ranges::reverse(earliest_);
  }

  std::size_t buffer_size_;
  /// The deletion buffer, with the very earliest at its end. It is empty only if all else is.
  std::vector<Entry> earliest_;
  /// The insertion buffer.
  std::vector<Entry> unsorted_;
  EntryHeap heap_;
};

class MultiQueue final : public Scheduler {
 public:
  explicit MultiQueue(const Setup& setup)
      : queues_(setup, {.chunk_size = 16, .queues = 2, .stickiness = 64},
                BufferedHeap(setup.whole_parameter("buffer", 16, 1, 4096))) {}

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override {
    return std::make_unique<ManyQueues<BufferedHeap>::Handle>(queues_, worker);
  }

 private:
  ManyQueues<BufferedHeap> queues_;
};

}  // namespace

std::unique_ptr<Scheduler> make_multiqueue(const Setup& setup) {
  return std::make_unique<MultiQueue>(setup);
}

}  // namespace amarch::runtime
