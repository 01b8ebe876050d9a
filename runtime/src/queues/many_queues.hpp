// The part that `multiqueue` and `mbq` share: several locked queues for each worker, which belong
// to nobody. A push goes to a random queue, and a pop takes from the better of two random ones
// (Rihani, Sanders and Dementiev, 2015). Both move a chunk at a time.
//
// With a stickiness of s, a worker keeps its two queues for s operations, or until it finds one
// locked, so that they stay in its cache (Williams, Sanders and Dementiev, 2021).
#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <mutex>
#include <vector>

#include "engine/setup.hpp"

namespace amarch::runtime {

/// `Queue` has `push(entries)`, `pop(most, out)`, and `earliest()`, which is `nothing` if it is
/// empty. `lines_of_pop(count)` is for a simulation.
template <class Queue>
class ManyQueues {
  struct Slot {
    explicit Slot(const Queue& empty) : queue(empty) {}

    SpinLock lock;
    Queue queue;
    SharedHint<double> earliest{nothing};
  };

 public:
  struct Defaults {
    std::size_t chunk_size;
    std::size_t queues;
    std::size_t stickiness;
  };

  ManyQueues(const Setup& setup, const Defaults& usual, const Queue& empty)
      : chunk_size_(setup.chunk_size(usual.chunk_size)),
        stickiness_(setup.whole_parameter("stickiness", usual.stickiness, 1, 1'000'000)) {
    const std::size_t count =
        setup.workers() * setup.whole_parameter("queues", usual.queues, 1, 64);
    while (slots_.size() < count) slots_.emplace_back(empty);
    std::size_t next = 0;
    for (const Entry& entry : setup.initial()) slots_[next++ % count].queue.push({&entry, 1});
    for (Slot& slot : slots_) slot.earliest.store(slot.queue.earliest());
  }

  class Handle : public SchedulerHandle {
   public:
    Handle(ManyQueues& all, WorkerContext& worker) : all_(all), worker_(worker) {}

    void push(Entries entries) override {
      while (!entries.empty()) {
        Slot& slot = *own_slots()[worker_.random_below(2)];
        const std::unique_lock lock(slot.lock, std::try_to_lock);
        if (!lock) {
          uses_left_ = 0;
          continue;
        }
        const Entries chunk = entries.first(std::min(all_.chunk_size_, entries.size()));
        slot.queue.push(chunk);
        slot.lock.uses_lines(1 + lines_of(chunk.size()));
        slot.earliest.store(slot.queue.earliest());
        worker_.count_chunk(chunk.size());
        entries = entries.subspan(chunk.size());
      }
    }

    Entries try_pop() override {
      for (int tries = 0; tries < 2; ++tries) {
        const auto [first, second] = own_slots();
        if (take_from(first->earliest.load() <= second->earliest.load() ? *first : *second))
          return batch_;
        uses_left_ = 0;
      }
      // Near the end most queues are empty, and sampling would seldom find the rest.
      const std::size_t count = all_.slots_.size();
      for (std::size_t start = worker_.random_below(count), step = 0; step < count; ++step)
        if (take_from(all_.slots_[(start + step) % count])) return batch_;
      return {};
    }

    [[nodiscard]] bool holds_work() const override { return false; }

   protected:
    /// What the last batch's queue advertised.
    double batch_key = nothing;

   private:
    /// For one operation.
    std::array<Slot*, 2> own_slots() {
      if (uses_left_ == 0) {
        const std::size_t count = all_.slots_.size();
        const std::size_t first = worker_.random_below(count);
        const std::size_t second = (first + 1 + worker_.random_below(count - 1)) % count;
        own_ = {&all_.slots_[first], &all_.slots_[second]};
        uses_left_ = all_.stickiness_;
      }
      --uses_left_;
      return own_;
    }

    bool take_from(Slot& slot) {
      if (slot.earliest.load() == nothing) return false;
      worker_.racy_point();
      const std::unique_lock lock(slot.lock, std::try_to_lock);
      if (!lock) return false;
      batch_.clear();
      batch_key = slot.queue.earliest();
      slot.queue.pop(all_.chunk_size_, batch_);
      slot.lock.uses_lines(Queue::lines_of_pop(batch_.size()));
      slot.earliest.store(slot.queue.earliest());
      return !batch_.empty();
    }

    ManyQueues& all_;
    WorkerContext& worker_;
    std::array<Slot*, 2> own_ = {};
    std::size_t uses_left_ = 0;
    std::vector<Entry> batch_;
  };

 private:
  std::size_t chunk_size_;
  std::size_t stickiness_;
  std::deque<Slot> slots_;
};

}  // namespace amarch::runtime
