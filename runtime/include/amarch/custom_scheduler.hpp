// A scheduler of your own. It only stores entries and hands them out again: threads, termination,
// idling, errors, metrics and simulation are done for it. See docs/reference/custom-schedulers.md.
#pragma once

#include <amarch/scheduler.hpp>
#include <amarch/sharing.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace amarch {

/// A plain struct of a `double priority`, which may be infinite but is never NaN, and a payload
/// that a scheduler only copies.
using Entry = detail::Entry;
using Entries = std::span<const Entry>;

/// What belongs to one worker, for its own thread alone.
class WorkerContext {
 public:
  WorkerContext(unsigned worker, std::uint64_t stress_seed)
      : index(worker),
        stressed_(stress_seed != 0),
        state_((stress_seed * 0x2545F4914F6CDD1DULL) ^ (0x9E3779B97F4A7C15ULL * (worker + 1))) {}

  /// Uniform below `bound`, which is under 2^32. Every run has the same sequence.
  std::size_t random_below(std::size_t bound) {
    // Knuth's MMIX generator, high bits only.
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return static_cast<std::size_t>(((state_ >> 32) * bound) >> 32);
  }

  /// Marks a place where another worker may overtake this one. Under `stress_seed`, lets it.
  void racy_point() {
    if (stressed_) [[unlikely]] {
      dawdle();
    }
  }

  /// Adds to the report's `chunks` and `chunk_fill`.
  void count_chunk(std::size_t items) {
    ++counters.chunks;
    items_in_chunks_ += items;
  }

  /// With the mean fill of the chunks.
  [[nodiscard]] Counters report() const;

  const unsigned index;
  /// A scheduler may add to `bins`, `steal_attempts` and `steal_hits`.
  Counters counters;

 private:
  void dawdle();

  bool stressed_;
  std::uint64_t state_;
  std::uint64_t items_in_chunks_ = 0;
};

/// What a scheduler is made from. Read all that it needs before the factory returns: a policy that
/// was not read is reported as ignored, and a parameter that was not read is refused.
class SchedulerSetup {
 public:
  /// Only one of them may ever start.
  [[nodiscard]] virtual unsigned workers() const = 0;
  /// So copies of these must end up where any worker can reach them.
  [[nodiscard]] virtual Entries initial() const = 0;
  /// The worker's NUMA node, counted from 0.
  [[nodiscard]] virtual unsigned node_of(unsigned worker) const = 0;

  /// One of `SchedulerOptions::parameters`, or `usual` if it is not given. Throws
  /// `std::invalid_argument` unless it is from `least` to `most`.
  [[nodiscard]] virtual double parameter(const std::string& name, double usual, double least,
                                         double most) const = 0;
  /// The same for a whole number.
  [[nodiscard]] virtual std::size_t whole_parameter(const std::string& name, std::size_t usual,
                                                    std::size_t least, std::size_t most) const = 0;

  /// The policies of `SchedulerOptions`. The chunk size is `usual` if the caller leaves it open.
  [[nodiscard]] virtual std::size_t chunk_size(std::size_t usual) const = 0;
  [[nodiscard]] virtual double bin_width() const = 0;
  [[nodiscard]] virtual BinOrder bin_order() const = 0;
  [[nodiscard]] virtual Steal steal() const = 0;
  [[nodiscard]] virtual std::size_t steal_amount() const = 0;
  [[nodiscard]] virtual std::optional<unsigned> drift() const = 0;

 protected:
  ~SchedulerSetup() = default;
};

/// One worker's access to the scheduler, called by one thread at a time.
class SchedulerHandle {
 public:
  virtual ~SchedulerHandle() = default;

  /// Stores copies of what the last batch pushed, with release ordering if others can take them.
  virtual void push(Entries entries) = 0;

  /// Ends the last batch and removes the next, which must stay valid until the next call of this.
  /// It may find nothing while work remains, provided that trying again gives that work to any
  /// worker, or to one that `holds_work`.
  virtual Entries try_pop() = 0;

  /// After `try_pop` has found nothing: whether some work waits that only this worker can get. An
  /// idle worker that says no loses its thread, so a wrong no can hang the run.
  [[nodiscard]] virtual bool holds_work() const = 0;

  /// Takes back the end of the running batch, which may be empty, so that other workers can have it
  /// while this one goes on. They should now see its pushes too.
  virtual void give_back(Entries entries) { push(entries); }
};

/// Lives for one run, and outlives its handles.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  /// Called by each worker as it starts, on its own thread, perhaps while others work.
  virtual std::unique_ptr<SchedulerHandle> make_handle(WorkerContext& worker) = 0;

  /// For the report, if it has bins. Any worker may ask at any time.
  [[nodiscard]] virtual double bin_width() const { return 0; }
};

using SchedulerFactory = std::function<std::unique_ptr<Scheduler>(const SchedulerSetup&)>;

/// Adds a value for `SchedulerOptions::scheduler`, for the life of the process. It returns true, so
/// that a variable's initialiser can call it. Throws `std::invalid_argument` if the name is taken.
bool register_scheduler(const std::string& name, SchedulerFactory factory);

/// The test kit. Runs the scheduler that `options` names, with their policies and parameters, on
/// real and simulated workers and with injected delays. Returns a sentence for each way in which it
/// broke its contract. A run that makes no progress for `patience_seconds` counts as hung.
/// Meanwhile it sets TBB's limit on threads, for the whole process.
std::vector<std::string> check_scheduler(const SchedulerOptions& options,
                                         double patience_seconds = 10);

}  // namespace amarch
