// Runs a body over work items, roughly earliest priority first, until none is left.
//
// Priorities are soft: they decide how much work is wasted, never whether an item runs. The
// schedulers move 16-byte entries in batches behind one compiled entry point, so every policy is a
// run-time choice while the body and its pushes are inlined here.
#pragma once

#include <amarch/scheduler_options.hpp>

#include <atomic>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace amarch {

/// Private: any release may change it.
namespace detail {

struct Entry {
  double priority;
  std::uint64_t payload;
};

/// Small plain items travel inside their entry; others are moved to the heap.
template <class Item>
struct Payload {
  static constexpr bool is_inline = sizeof(Item) <= sizeof(std::uint64_t) &&
                                    std::is_trivially_copyable_v<Item> &&
                                    std::is_default_constructible_v<Item>;

  static void append(std::vector<Entry>& entries, Item item, double priority) {
    if (std::isnan(priority)) throw std::invalid_argument("a priority is NaN");
    Entry entry{priority, 0};
    if constexpr (is_inline) {
      std::memcpy(&entry.payload, &item, sizeof(Item));
      entries.push_back(entry);
    } else {
      auto box = std::make_unique<Item>(std::move(item));
      entries.push_back(entry);
      entries.back().payload = reinterpret_cast<std::uintptr_t>(box.release());
    }
  }

  static Item take(std::uint64_t payload) {
    if constexpr (is_inline) {
      Item item;
      std::memcpy(static_cast<void*>(&item), &payload, sizeof(Item));
      return item;
    } else {
      return std::move(*unbox(payload));
    }
  }

  static void discard(std::span<const Entry> entries) {
    if constexpr (!is_inline) {
      for (const Entry& entry : entries) unbox(entry.payload);
    }
  }

  static std::unique_ptr<Item> unbox(std::uint64_t payload) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the payload was a pointer
    return std::unique_ptr<Item>(reinterpret_cast<Item*>(static_cast<std::uintptr_t>(payload)));
  }
};

struct Batch {
  unsigned worker = 0;
  unsigned workers = 1;
  /// Not yet handed to the body.
  std::span<const Entry> waiting;
  std::vector<Entry> pushed;
  std::uint64_t stale_pops = 0;
  /// Once nothing is waiting, tries to take the worker's next batch early.
  std::function<void()> refill;
  std::function<void()> end_run;
};

/// Says when to break off a batch: the run has ended, or another worker wants part of it.
struct Interruption {
  /// Relaxed: it carries no data, and seeing it late only costs one more item.
  [[nodiscard]] bool came() const { return signals.load(std::memory_order_relaxed) != before; }

  const std::atomic<std::uint64_t>& signals;
  std::uint64_t before;
};

struct Job {
  /// Left empty once the scheduler owns the entries.
  std::vector<Entry> initial;
  std::function<void(Batch&, Interruption)> process;
  /// Frees entries that will never run; null if they own nothing.
  void (*discard)(std::span<const Entry>) = nullptr;
  /// Not 0 if one call of `process` runs several items at once: it refills the batch until it has
  /// this many.
  std::size_t group_size = 0;
};

RunReport run(Job& job, const SchedulerOptions& options);

}  // namespace detail

/// An item to start with. Lower priorities run sooner.
template <class Item>
struct Work {
  Item item;
  double priority = 0;
};

/// The body's link to the run. Only that call of the body may use it.
template <class Item>
class Worker {
 public:
  explicit Worker(detail::Batch& batch) : batch_(batch) {}

  /// Adds an item; lower priorities run sooner, and NaN throws `std::invalid_argument`. What the
  /// body wrote before this call is visible to the call that gets the item.
  void push(Item item, double priority) {
    detail::Payload<Item>::append(batch_.pushed, std::move(item), priority);
  }

  /// The item that this worker will run after `skipping` others, if it has already taken it, so
  /// that the body can prefetch its data. Only for plain items of up to 8 bytes.
  [[nodiscard]] std::optional<Item> upcoming(std::size_t skipping = 0) const {
    static_assert(detail::Payload<Item>::is_inline);
    if (skipping >= batch_.waiting.size()) return std::nullopt;
    return detail::Payload<Item>::take(batch_.waiting[skipping].payload);
  }

  /// Below `count()`, and never shared by two bodies that run together.
  [[nodiscard]] unsigned index() const { return batch_.worker; }

  /// The number of workers that the run was given. It never changes, though some may never start.
  [[nodiscard]] unsigned count() const { return batch_.workers; }

  /// Counts the running item among the report's `stale_pops`.
  void count_stale() { ++batch_.stale_pops; }

  /// Ends the run before its work is done. Each other worker starts at most one more item, the rest
  /// are destroyed, and `for_each` returns its report. Earlier items may be among them, so this
  /// suits a search for any answer. A search for the best one must skip the later items instead.
  void end_run() { batch_.end_run(); }

 private:
  detail::Batch& batch_;
};

/// Calls `body(item, priority, worker)` exactly once for each initial or pushed item, from several
/// threads at once, unless a body ends the run. `Item` is any movable type; plain ones of up to 8
/// bytes are fastest.
///
/// A body must not wait for another item. Its first exception ends the run and is rethrown here.
/// Also throws `Stopped`, or `std::invalid_argument` for a bad option.
template <class Item, class Body>
RunReport for_each(std::vector<Work<Item>> initial, const Body& body,
                   const SchedulerOptions& options = {}) {
  using Payload = detail::Payload<Item>;
  detail::Job job;
  if constexpr (!Payload::is_inline) job.discard = &Payload::discard;
  job.process = [&body](detail::Batch& batch, detail::Interruption interruption) {
    Worker<Item> worker(batch);
    while (!batch.waiting.empty() && !interruption.came()) {
      const detail::Entry entry = batch.waiting.front();
      batch.waiting = batch.waiting.subspan(1);
      body(Payload::take(entry.payload), entry.priority, worker);
    }
  };
  try {
    for (Work<Item>& work : initial) {
      Payload::append(job.initial, std::move(work.item), work.priority);
    }
    initial = std::vector<Work<Item>>();
    return detail::run(job, options);
  } catch (...) {
    Payload::discard(job.initial);
    throw;
  }
}

}  // namespace amarch
