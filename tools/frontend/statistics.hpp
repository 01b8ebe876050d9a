// What a solve reports, under the keys that the JSON and Python share. docs/reference/cli.md lists
// them.
#pragma once

#include <amarch/survey.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "frontend/options.hpp"

namespace amarch::frontend {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Verdict {
  double residual = 0;
  /// Where the residual is largest.
  std::vector<std::int64_t> node;
  /// Whether the method promises a residual of 0.
  bool exact = true;

  [[nodiscard]] bool failed() const { return exact && residual != 0; }
};

Verdict verdict_of(const Residual& found, std::size_t axes, const SolveOptions& options);

/// The points that the snap distance served, and the farthest that it reached.
struct Snapping {
  std::size_t sources = 0;
  std::size_t receivers = 0;
  double farthest = 0;
};

/// From the results of `snap_distances`.
Snapping snapping_of(std::span<const double> of_sources, std::span<const double> of_receivers);

/// Each is an object, whose members go at the top of a report.
Tree tree_of(const SolveStats& stats, double seconds, bool simulated);
Tree tree_of(const Verdict& verdict);
Tree tree_of(const Snapping& snapping);
Tree tree_of(const SurveyStats& stats, double seconds);

}  // namespace amarch::frontend
