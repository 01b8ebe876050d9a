#pragma once

#include <amarch/internal/work_clock.hpp>
#include <amarch/scheduler_options.hpp>

namespace amarch::runtime {

/// Times a computation that has several parallel phases, as if it had a core for each worker. While
/// one lives, the rounds that this thread starts are simulated. They, and simulated runs, count
/// with their virtual time, and whatever lies between them with its real time. Under fixed costs
/// only the runs count, so that the sum repeats exactly.
class VirtualTime {
 public:
  explicit VirtualTime(const SchedulerOptions& options = {});
  VirtualTime(const VirtualTime&) = delete;
  VirtualTime& operator=(const VirtualTime&) = delete;
  ~VirtualTime();

  [[nodiscard]] double seconds();

  /// Whether this thread has one, and is between phases.
  static bool is_kept();

  /// One simulated phase, which stops this thread's clock if it has one.
  class Phase {
   public:
    Phase();
    Phase(const Phase&) = delete;
    Phase& operator=(const Phase&) = delete;
    ~Phase();

    /// Both count that much virtual time.
    void add_run(double virtual_seconds);
    void add_round(double virtual_seconds);

   private:
    VirtualTime* stopped_;
  };

 private:
  VirtualTime* outer_;
  bool counts_only_runs_;
  double counted_ = 0;
  WorkClock clock_;
  double running_since_ = 0;
};

}  // namespace amarch::runtime
