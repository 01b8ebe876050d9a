// Fast marching with the accurate operator: one thread, always the earliest node.
//
// The times hold only what is final, and +inf elsewhere. A node's candidate waits in the heap. It
// may rise as well as fall when another neighbour becomes final, so it is computed again before it
// is believed.
#pragma once

#include <amarch/solve.hpp>

#include <functional>
#include <span>

#include "operators/row_update.hpp"
#include "work/heap.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

template <class Real>
class StrictOrder {
 public:
  using Notice = std::function<void(const IndexedNode& node, Real time)>;

  /// The speeds are valid. `tally` may be null.
  StrictOrder(const Instance<Real>& instance, Real* times, const SolveOptions& options,
              Tally* tally);

  /// For each owned node that has a seed or a neighbour with a time.
  void consider(const IndexedNode& node);

  /// Gives up to `most` nodes their times, none after `until`, with kept seeds negated. Throws
  /// `Stopped`.
  void settle(Real until, Index most, const Notice& settled);

  /// No node that is still to settle is earlier.
  [[nodiscard]] Real earliest() const {
    return heap_.empty() ? infinity<Real> : heap_.top().priority;
  }

  /// Empties the heap into `waiting`, which hears each node at or before its candidate.
  void hand_over(const Notice& waiting);

 private:
  /// As it would be stored.
  [[nodiscard]] Real candidate(const IndexedNode& node) const;

  const Instance<Real>& instance_;
  Real* times_;
  const std::stop_token& stop_;
  Tally* tally_;
  RowUpdate<Real> update_;
  NodeHeap<Real> heap_;
};

}  // namespace amarch::solver
