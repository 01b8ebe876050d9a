// Sums in parallel whose bits do not depend on the threads.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/scheduler_options.hpp>

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <span>
#include <vector>

#include "geometry/points.hpp"

namespace amarch::solver {

Buffer<double> zeros(Index size, const SchedulerOptions& options);

double ordered_total(std::span<const double> values, const SchedulerOptions& options);

/// `second` is as long as `first`.
double ordered_dot(std::span<const double> first, const double* second,
                   const SchedulerOptions& options);

/// Adds arrays 0, 1, 2... in that order at every node, while threads bring them at once. The sum is
/// cut into stripes, and each array follows the one before it from stripe to stripe.
class OrderedSum {
 public:
  explicit OrderedSum(std::span<double> sum);

  /// Adds the array that `make()` returns, on the threads of `options`. Every earlier number must
  /// have been taken by some thread. If one throws, the later ones give up.
  template <class Make>
  void add(std::size_t number, const Make& make, const SchedulerOptions& options) {
    try {
      add_part(number, make(), options);
    } catch (...) {
      fail();
      throw;
    }
  }

 private:
  void add_part(std::size_t number, std::span<const double> part, const SchedulerOptions& options);
  void fail();

  std::span<double> sum_;
  std::mutex mutex_;
  std::condition_variable changed_;
  /// For each stripe, how many arrays it has.
  std::vector<std::size_t> counts_;
  bool failed_ = false;
};

}  // namespace amarch::solver
