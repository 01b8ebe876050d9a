#include "operators/strict_order.hpp"

#include <cmath>

#include "operators/stencil.hpp"

namespace amarch::solver {

template <class Real>
StrictOrder<Real>::StrictOrder(const Instance<Real>& instance, Real* times,
                               const SolveOptions& options, Tally* tally)
    : instance_(instance),
      times_(times),
      stop_(options.scheduling.stop),
      tally_(tally),
      update_(row_update(instance, options.simd)) {}

template <class Real>
Real StrictOrder<Real>::candidate(const IndexedNode& node) const {
  Real update = 0;
  update_(instance_, times_, {node, 1, NeighbourOffsets(instance_.storage, node.at)}, &update);
  return instance_.as_stored(update, instance_.seed_at(node.index));
}

template <class Real>
void StrictOrder<Real>::consider(const IndexedNode& node) {
  if (times_[node.index] != infinity<Real> || !instance_.storage.owned.contains(node.at)) return;
  const Real time = std::abs(candidate(node));
  if (time == infinity<Real>) return;
  heap_.push({time, node.index});
  if (tally_ != nullptr) ++tally_->evaluated;
}

template <class Real>
void StrictOrder<Real>::settle(Real until, Index most, const Notice& settled) {
  while (most > 0 && !heap_.empty() && heap_.top().priority <= until) {
    if (stop_.stop_requested()) throw Stopped();
    const auto [time, index] = heap_.pop();
    if (times_[index] != infinity<Real>) continue;
    const IndexedNode node = instance_.storage.site(index);
    const Real stored = candidate(node);
    if (std::abs(stored) != time) continue;
    times_[index] = stored;
    --most;
    if (tally_ != nullptr && !std::signbit(stored)) ++tally_->written;
    settled(node, time);
    for_each_neighbour<3>(instance_.storage, node,
                          [this](const IndexedNode& next) { consider(next); });
  }
}

template <class Real>
void StrictOrder<Real>::hand_over(const Notice& waiting) {
  while (!heap_.empty()) {
    const auto [time, index] = heap_.pop();
    if (times_[index] == infinity<Real>) waiting(instance_.storage.site(index), time);
  }
}

template class StrictOrder<float>;
template class StrictOrder<double>;

}  // namespace amarch::solver
