// One concurrent priority queue, an item at a time: the best order, and the most contention.
#include <oneapi/tbb/concurrent_priority_queue.h>

#include <memory>

#include "engine/setup.hpp"

namespace amarch::runtime {
namespace {

// The standard allocator, because the sanitizers cannot see inside TBB's.
using Queue = tbb::concurrent_priority_queue<Entry, Later, std::allocator<Entry>>;

/// TBB's queue has one thread at a time do everybody's operations, which a simulation takes for a
/// lock. A push touches the end of the heap, and a pop a line at each level that is often changed.
struct Contention {
  static constexpr std::size_t lines_of_push = 1;
  static constexpr std::size_t lines_of_pop = 4;

  template <class Operation>
  void charge(std::size_t lines, const Operation& operation) {
    if (!detail::may_be_simulated()) return operation();
    detail::simulate_lock(history, true);
    detail::simulate_use(history, lines);
    operation();
    detail::simulate_unlock(history);
  }

  detail::LockHistory history;
};

class StrictHandle final : public SchedulerHandle {
 public:
  StrictHandle(Queue& queue, Contention& contention) : queue_(queue), contention_(contention) {}

  void push(Entries entries) override {
    for (const Entry& entry : entries)
      contention_.charge(Contention::lines_of_push, [&] { queue_.push(entry); });
  }

  Entries try_pop() override {
    bool found = false;
    if (!queue_.empty())
      contention_.charge(Contention::lines_of_pop, [&] { found = queue_.try_pop(popped_); });
    return {&popped_, found ? 1U : 0U};
  }

  [[nodiscard]] bool holds_work() const override { return false; }

 private:
  Queue& queue_;
  Contention& contention_;
  Entry popped_{};
};

class Strict final : public Scheduler {
 public:
  explicit Strict(const Setup& setup) : queue_(setup.initial().begin(), setup.initial().end()) {}

  std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& /*worker*/) override {
    return std::make_unique<StrictHandle>(queue_, contention_);
  }

 private:
  Queue queue_;
  Contention contention_;
};

}  // namespace

std::unique_ptr<Scheduler> make_strict(const Setup& setup) {
  return std::make_unique<Strict>(setup);
}

}  // namespace amarch::runtime
