// The MultiQueue of Rihani, Sanders and Dementiev: two locked heaps for each worker. A push goes to
// a random heap, and a pop takes from the better of two random ones. Both move a chunk at a time.
#include <algorithm>
#include <atomic>
#include <limits>
#include <memory>
#include <mutex>
#include <queue>
#include <vector>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {
namespace {

constexpr std::size_t default_chunk_size = 16;
constexpr std::size_t heaps_per_worker = 2;

struct alignas(cache_line) Heap {
  /// Any thread. Relaxed: only a hint of where to look, checked again under the lock.
  [[nodiscard]] double advertised() const { return top.load(std::memory_order_relaxed); }

  /// Under the lock, after a change.
  void advertise() {
    constexpr double latest = std::numeric_limits<double>::max();
    top.store(entries.empty() ? nothing : std::min(entries.top().priority, latest),
              std::memory_order_relaxed);
  }

  SpinLock lock;
  std::atomic<double> top = nothing;
  std::priority_queue<Entry, std::vector<Entry>, Later> entries;
};

class MultiQueueHandle final : public Handle {
 public:
  MultiQueueHandle(std::vector<Heap>& heaps, std::size_t chunk_size, WorkerContext& worker)
      : heaps_(heaps), chunk_size_(chunk_size), worker_(worker) {}

  void push(Entries entries) override {
    while (!entries.empty()) {
      Heap& heap = random_heap();
      const std::unique_lock lock(heap.lock, std::try_to_lock);
      if (!lock) continue;
      const Entries chunk = entries.first(std::min(chunk_size_, entries.size()));
      for (const Entry& entry : chunk) heap.entries.push(entry);
      heap.advertise();
      worker_.count_chunk(chunk.size());
      entries = entries.subspan(chunk.size());
    }
  }

  Entries try_pop() override {
    Heap& first = random_heap();
    Heap& second = random_heap();
    if (take_from(first.advertised() <= second.advertised() ? first : second)) return batch_;
    // Near the end most heaps are empty, and sampling would seldom find the rest.
    for (Heap& heap : heaps_) {
      if (take_from(heap)) return batch_;
    }
    return {};
  }

 private:
  Heap& random_heap() { return heaps_[worker_.random_below(heaps_.size())]; }

  bool take_from(Heap& heap) {
    if (heap.advertised() == nothing) return false;
    worker_.racy_point();
    const std::unique_lock lock(heap.lock, std::try_to_lock);
    if (!lock) return false;
    batch_.clear();
    while (batch_.size() < chunk_size_ && !heap.entries.empty()) {
      batch_.push_back(heap.entries.top());
      heap.entries.pop();
    }
    heap.advertise();
    return !batch_.empty();
  }

  std::vector<Heap>& heaps_;
  std::size_t chunk_size_;
  WorkerContext& worker_;
  std::vector<Entry> batch_;
};

class MultiQueue final : public Scheduler {
 public:
  explicit MultiQueue(const Setup& setup)
      : heaps_(heaps_per_worker * setup.options.threads),
        chunk_size_(setup.chunk_size_or(default_chunk_size)) {
    std::size_t next = 0;
    for (const Entry& entry : setup.initial) heaps_[next++ % heaps_.size()].entries.push(entry);
    for (Heap& heap : heaps_) heap.advertise();
  }

  std::unique_ptr<Handle> make_handle(WorkerContext& worker) override {
    return std::make_unique<MultiQueueHandle>(heaps_, chunk_size_, worker);
  }

 private:
  std::vector<Heap> heaps_;
  std::size_t chunk_size_;
};

}  // namespace

std::unique_ptr<Scheduler> make_multiqueue(const Setup& setup) {
  return std::make_unique<MultiQueue>(setup);
}

}  // namespace amarch::runtime
