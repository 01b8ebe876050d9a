// Where a front with targets stops.
//
// The limit follows from the final times at the targets alone, so it depends on no schedule. It
// lies some steps beyond them, because a time, a gradient or a ray reads the nodes around it too.
#pragma once

#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <span>
#include <vector>

#include "problem/instance.hpp"

namespace amarch::solver {

template <class Real>
class Targets {
 public:
  /// Checks all the speeds too. Throws `InputError`.
  Targets(const Problem& problem, const Instance<Real>& instance, const SchedulerOptions& options);

  /// The nodes that serve the targets, but for those that no front can enter.
  [[nodiscard]] std::span<const Index> nodes() const { return nodes_; }
  [[nodiscard]] Until until() const { return until_; }
  /// From the point sources, in a straight line; +inf if there are other starts.
  [[nodiscard]] double cells_away() const { return cells_away_; }

  [[nodiscard]] Real limit_after(Real arrival) const;

  /// `time_at(node)` is +inf, or a time that is not negated.
  template <class TimeAt>
  [[nodiscard]] Real limit(const TimeAt& time_at) const {
    if (nodes_.empty()) return infinity<Real>;
    Real arrival = time_at(nodes_[0]);
    for (const Index node : nodes_)
      arrival = until_ == Until::all ? std::max(arrival, time_at(node))
                                     : std::min(arrival, time_at(node));
    return limit_after(arrival);
  }
  [[nodiscard]] Real limit_in(std::span<const Real> times) const {
    return limit([&](Index node) { return times.data()[node]; });
  }

  /// For a march whose times will have a start added, and be rounded again. It goes a bit further.
  [[nodiscard]] Targets delayed_by(double start) const;

 private:
  std::vector<Index> nodes_;
  Until until_;
  double cells_away_ = infinity<double>;
  double margin_ = 0;
  /// No step bounds the time of a boundary node.
  double latest_fixed_ = 0;
  double delay_ = 0;
  /// A step takes at least an ulp, however short it is.
  double ulps_ = 16;
};

/// Sets the later times in a range to +inf.
template <class Real>
void cut_after(Real limit, std::span<Real> times) {
  for (Real& time : times) time = time <= limit ? time : infinity<Real>;
}

}  // namespace amarch::solver
