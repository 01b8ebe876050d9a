// One concurrent priority queue, an item at a time: the best order, and the most contention.
#include <oneapi/tbb/concurrent_priority_queue.h>

#include <memory>

#include "engine/scheduler_interface.hpp"

namespace amarch::runtime {
namespace {

// The standard allocator, because the sanitizers cannot see inside TBB's.
using Queue = tbb::concurrent_priority_queue<Entry, Later, std::allocator<Entry>>;

class StrictHandle final : public Handle {
 public:
  explicit StrictHandle(Queue& queue) : queue_(queue) {}

  void push(Entries entries) override {
    for (const Entry& entry : entries) queue_.push(entry);
  }

  Entries try_pop() override {
    if (queue_.empty() || !queue_.try_pop(popped_)) return {};
    return {&popped_, 1};
  }

 private:
  Queue& queue_;
  Entry popped_{};
};

class Strict final : public Scheduler {
 public:
  explicit Strict(const Setup& setup) : queue_(setup.initial.begin(), setup.initial.end()) {}

  std::unique_ptr<Handle> make_handle(WorkerContext& /*worker*/) override {
    return std::make_unique<StrictHandle>(queue_);
  }

 private:
  Queue queue_;
};

}  // namespace

std::unique_ptr<Scheduler> make_strict(const Setup& setup) {
  return std::make_unique<Strict>(setup);
}

}  // namespace amarch::runtime
