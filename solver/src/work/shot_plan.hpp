#pragma once

#include <amarch/internal/shots.hpp>

#include <cstddef>
#include <functional>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// How the threads are shared between a survey's shots.
class ShotPlan {
 public:
  /// A *slot* is a place for one shot at a time, and its number is below `slots()`. The options are
  /// for that shot's own solves.
  using Work =
      std::function<OrderedStep(std::size_t source, std::size_t slot, const SolveOptions&)>;

  /// A shot holds `bytes_per_node` while it runs. Throws `InputError` for bad options.
  ShotPlan(std::size_t shots, const Storage& storage, SolveOptions options,
           std::size_t bytes_per_node);

  [[nodiscard]] std::size_t slots() const { return stats_.concurrent_solves; }
  [[nodiscard]] const SurveyStats& stats() const { return stats_; }
  /// A shot's options, without a report of progress.
  [[nodiscard]] const SolveOptions& each() const { return each_; }

  /// Calls `work` for each shot, several at once, and runs the steps that it returns in order.
  void run(const Work& work) const;

 private:
  std::size_t shots_;
  SolveOptions whole_;
  SolveOptions each_;
  SurveyStats stats_;
};

}  // namespace amarch::solver
