// The Stealing Multi-Queue of Postnikova, Koval, Nadiradze and Alistarh (2022).
//
// Each worker has a private heap, and keeps a few of its earliest items on offer. Before a pop, it
// now and then compares its own earliest with a random worker's offer, and takes all of that offer
// if it is earlier. So a worker that has work of its own seldom touches another's cache.
//
// The paper guards an offer with an epoch, and thieves copy it while it may be rewritten. That is a
// data race in C++, so here an offer has a lock, which thieves only try.
#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "queues/heap.hpp"

namespace amarch::runtime {
namespace {

struct Offer {
  SpinLock lock;
  std::vector<Entry> entries;
  /// Whether they are sorted, and few. A worker's share of the first items is neither.
  bool is_from_heap = false;
  SharedHint<double> earliest{nothing};
};

class StealingMultiQueue final : public Scheduler {
 public:
  explicit StealingMultiQueue(const Setup& setup)
      : placement_(setup.placement),
        offers_(setup.workers()),
        steal_size_(setup.chunk_size(8)),
        steal_chance_(setup.parameter("steal_probability", 0.125, 0, 1)) {
    // A worker's first items are on offer, in case it never starts.
    std::size_t next = 0;
    for (const Entry& entry : setup.initial()) {
      Offer& offer = offers_[next++ % offers_.size()];
      offer.entries.push_back(entry);
      offer.earliest.store(std::min(offer.earliest.load(), as_hint(entry.priority)));
    }
  }

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) override;

 private:
  class WorkerHandle;

  const Placement& placement_;
  std::deque<Offer> offers_;
  std::size_t steal_size_;
  double steal_chance_;
};

class StealingMultiQueue::WorkerHandle final : public SchedulerHandle {
 public:
  WorkerHandle(StealingMultiQueue& all, WorkerContext& worker)
      : all_(all), worker_(worker), own_(all.offers_[worker.index]) {}

  void push(Entries entries) override {
    for (const Entry& entry : entries) heap_.push(entry);
  }

  void give_back(Entries entries) override {
    push(entries);
    renew_offer();
  }

  Entries try_pop() override {
    batch_.clear();
    if (is_time_to_steal())
      steal_from(other_worker(worker_.random_below(others())), own_earliest());
    if (batch_.empty() && own_.earliest.load() < heap_earliest()) take(own_, nothing);
    for (std::size_t step = 0, start = 0; batch_.empty() && heap_.empty() && step < others();
         ++step) {
      if (step == 0) start = worker_.random_below(others());
      steal_from(other_worker((start + step) % others()), nothing);
    }
    if (batch_.empty() && !heap_.empty()) batch_.push_back(heap_.pop());
    renew_offer();
    return batch_;
  }

  /// Its heap is empty by then, and anyone can take its offer.
  [[nodiscard]] bool holds_work() const override { return false; }

 private:
  [[nodiscard]] std::size_t others() const { return all_.offers_.size() - 1; }
  [[nodiscard]] unsigned other_worker(std::size_t number) const {
    return static_cast<unsigned>(number < worker_.index ? number : number + 1);
  }

  [[nodiscard]] double heap_earliest() const {
    return heap_.empty() ? nothing : as_hint(heap_.top().priority);
  }
  [[nodiscard]] double own_earliest() const {
    return std::min(heap_earliest(), own_.earliest.load());
  }

  bool is_time_to_steal() {
    constexpr std::size_t draws = std::size_t{1} << 20U;
    return others() != 0 &&
           static_cast<double>(worker_.random_below(draws)) < all_.steal_chance_ * draws;
  }

  void steal_from(unsigned victim, double before) {
    const Tier tier = all_.placement_.distance(worker_.index, victim).tier;
    ++in_tier(worker_.counters.steal_attempts, tier);
    if (take(all_.offers_[victim], before)) ++in_tier(worker_.counters.steal_hits, tier);
  }

  /// Makes the offer the next batch, if it starts before `before`.
  bool take(Offer& offer, double before) {
    if (offer.earliest.load() >= before) return false;
    worker_.racy_point();
    const std::unique_lock lock(offer.lock, std::try_to_lock);
    if (!lock || offer.entries.empty()) return false;
    offer.lock.uses_lines(lines_of(offer.entries.size()));
    if (offer.is_from_heap) {
      batch_.assign(offer.entries.begin(), offer.entries.end());
    } else {
      push(offer.entries);
    }
    offer.entries.clear();
    offer.earliest.store(nothing);
    return true;
  }

  void renew_offer() {
    if (heap_.empty() || own_.earliest.load() != nothing) return;
    const std::lock_guard lock(own_.lock);
    own_.is_from_heap = true;
    while (own_.entries.size() < all_.steal_size_ && !heap_.empty())
      own_.entries.push_back(heap_.pop());
    own_.lock.uses_lines(lines_of(own_.entries.size()));
    own_.earliest.store(as_hint(own_.entries.front().priority));
    worker_.count_chunk(own_.entries.size());
  }

  StealingMultiQueue& all_;
  WorkerContext& worker_;
  Offer& own_;
  EntryHeap heap_;
  std::vector<Entry> batch_;
};

std::unique_ptr<SchedulerHandle> StealingMultiQueue::make_handle(WorkerContext& worker) {
  return std::make_unique<WorkerHandle>(*this, worker);
}

}  // namespace

std::unique_ptr<Scheduler> make_smq(const Setup& setup) {
  return std::make_unique<StealingMultiQueue>(setup);
}

}  // namespace amarch::runtime
