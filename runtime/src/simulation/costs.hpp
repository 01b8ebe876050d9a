#pragma once

#include <map>
#include <optional>
#include <string>

namespace amarch::runtime {

/// What a simulation charges, in seconds. docs/reference/scheduling.md says where the defaults come
/// from.
struct Costs {
  /// From `SchedulerOptions::costs`. Throws `std::invalid_argument`.
  explicit Costs(const std::map<std::string, double>& nanoseconds);

  /// A cache line that another core wrote last, on the same NUMA node and on another.
  double line;
  double remote;

  /// In place of the clock: each item, each batch, and each time that a lock is held.
  struct Fixed {
    double item;
    double batch;
    double lock;
  };
  std::optional<Fixed> fixed;
};

}  // namespace amarch::runtime
