#pragma once

#include <chrono>

namespace amarch::runtime {

/// Times a computation that has several parallel phases, as if it had a core for each worker. While
/// one lives, the rounds that this thread starts are simulated. They, and simulated runs, count
/// with their virtual time, and whatever lies between them with its real time.
class VirtualTime {
 public:
  VirtualTime();
  VirtualTime(const VirtualTime&) = delete;
  VirtualTime& operator=(const VirtualTime&) = delete;
  ~VirtualTime();

  [[nodiscard]] double seconds() const;

  /// Whether this thread has one, and is between phases.
  static bool is_kept();

  /// One simulated phase, which stops this thread's clock if it has one.
  class Phase {
   public:
    Phase();
    Phase(const Phase&) = delete;
    Phase& operator=(const Phase&) = delete;
    ~Phase();

    /// Counts that much virtual time.
    void add(double virtual_seconds);

   private:
    VirtualTime* stopped_;
  };

 private:
  VirtualTime* outer_;
  double counted_ = 0;
  std::chrono::steady_clock::time_point running_since_ = std::chrono::steady_clock::now();
};

}  // namespace amarch::runtime
