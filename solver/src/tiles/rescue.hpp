// The way out when times count up.
//
// Under an accurate scheme, a time that is too early for a moment can enter a pocket of very high
// speed. Its nodes then support each other, and rise by one tiny step a sweep. The march would get
// there in the end, but only after as many sweeps as the contrast is large.
//
// By causality, every time before the earliest waiting work is final. So a rescue forgets all the
// others, and crosses the stretch of time that they covered in strict order, in which no node ever
// sees a wrong time. Then the march goes on.
#pragma once

#include <algorithm>
#include <vector>

#include "operators/strict_order.hpp"
#include "tiles/tile_march.hpp"

namespace amarch::solver {

/// For between the runs of a march. All the arguments must outlive it.
template <class Real>
class Rescue {
 public:
  Rescue(TileMarch<Real>& march, const Instance<Real>& instance, std::span<Real> times,
         const SolveOptions& options, std::span<Tally> tallies);

  /// Every time before `from` must be final. Returns all the work that then waits; what was queued
  /// before is void.
  std::vector<Work<Index>> run(Real from);

  /// The time from which a run would forget, which never goes back.
  [[nodiscard]] Real forgets_from(Real from) const { return std::max(from, from_); }

  /// On a whole grid, the last run left every earlier time final.
  [[nodiscard]] Real final_before() const { return final_before_; }

 private:
  /// Returns how many times it forgot, and raises `latest` to the latest of them.
  Index forget(const Tile& tile, Real& latest);
  void consider_around(const Tile& tile);

  TileMarch<Real>& march_;
  const Instance<Real>& instance_;
  Real* times_;
  StrictOrder<Real> order_;
  /// The last run's, and negative before the first.
  Real from_ = -1;
  Real final_before_ = 0;
};

}  // namespace amarch::solver
