#pragma once

#include <chrono>

namespace amarch::runtime {

/// The time that one thread has spent running. It stands still while other programs have the CPU,
/// and for as long as its own readings take.
///
/// The system's clock for that costs a system call. But losing the CPU always shows as a long gap
/// between two readings of the wall clock, so the system is asked only after one.
class WorkClock {
 public:
  WorkClock();

  /// Since it was made. It never falls.
  double seconds();

 private:
  std::chrono::steady_clock::time_point last_reading_;
  double seconds_ = 0;
  double cost_of_reading_;
  /// When the system was last asked, and its answer.
  std::chrono::steady_clock::time_point asked_at_;
  double cpu_seconds_;
};

}  // namespace amarch::runtime
