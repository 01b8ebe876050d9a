#include "simulation/timeline.hpp"

#include <algorithm>
#include <utility>

namespace amarch::runtime {
namespace {

/// Null where contention is free, too.
constinit thread_local Timeline* listening = nullptr;

}  // namespace

Timeline::Timeline(const Costs& costs, std::vector<unsigned> node_of_worker)
    : costs_(costs),
      node_of_worker_(std::move(node_of_worker)),
      outer_(std::exchange(listening, costs.line > 0 ? this : nullptr)) {
  ++detail::simulations_running;
}

Timeline::~Timeline() {
  --detail::simulations_running;
  listening = outer_;
}

void Timeline::switch_to(unsigned worker, double time) {
  worker_ = static_cast<int>(worker);
  retry_at_.reset();
  offset_ = time - (costs_.fixed ? 0 : clock_.seconds());
}

double Timeline::now() {
  return offset_ + (costs_.fixed ? 0 : clock_.seconds());
}

void Timeline::charge_batch(std::size_t items) {
  if (costs_.fixed)
    offset_ += costs_.fixed->batch + costs_.fixed->item * static_cast<double>(items);
}

double Timeline::cost_of_line_from(int writer) const {
  if (writer < 0 || writer == worker_) return 0;
  return node_of_worker_[writer] == node_of_worker_[worker_] ? costs_.line : costs_.remote;
}

/// Steps are played in the order in which they start, so a worker may come to a lock before the
/// time at which another took it. It then gets what is left of the gap before that.
bool Timeline::lock(detail::LockHistory& lock, bool waits) {
  const double time = now();
  const bool fits_gap = std::max(time, lock.gap_start) < lock.gap_end;
  const double wait = std::max(0.0, (fits_gap ? lock.gap_start : lock.busy_until) - time);
  if (wait > 0 && !waits) {
    offset_ += costs_.line;
    retry_at_ = time + wait;
    return false;
  }
  if (time > lock.busy_until) {
    lock.gap_start = lock.busy_until;
    lock.gap_end = time;
  }
  lock.is_in_gap = fits_gap;
  offset_ += wait + cost_of_line_from(lock.holder);
  lock.previous_holder = std::exchange(lock.holder, worker_);
  if (costs_.fixed) offset_ += costs_.fixed->lock;
  return true;
}

void Timeline::use(const detail::LockHistory& lock, std::size_t lines) {
  offset_ += static_cast<double>(lines) * cost_of_line_from(lock.previous_holder);
}

void Timeline::unlock(detail::LockHistory& lock) {
  if (!lock.is_in_gap) {
    lock.busy_until = now();
    return;
  }
  lock.gap_start = now();
  lock.busy_until += std::max(0.0, lock.gap_start - lock.gap_end);
}

void Timeline::access(detail::ValueHistory& value, bool writes) {
  const std::size_t own = static_cast<std::size_t>(worker_) % value.readers.size();
  if (!value.readers[own]) offset_ += cost_of_line_from(value.writer);
  if (writes) {
    // The other readers must give up their copies.
    if (value.readers.reset(own).any()) offset_ += costs_.line;
    value.readers.reset();
    value.writer = worker_;
  }
  value.readers.set(own);
}

}  // namespace amarch::runtime

namespace amarch::detail {

constinit std::atomic<unsigned> simulations_running = 0;

bool simulate_lock(LockHistory& lock, bool waits) {
  return runtime::listening == nullptr || runtime::listening->lock(lock, waits);
}

void simulate_use(const LockHistory& lock, std::size_t lines) {
  if (runtime::listening != nullptr) runtime::listening->use(lock, lines);
}

void simulate_unlock(LockHistory& lock) {
  if (runtime::listening != nullptr) runtime::listening->unlock(lock);
}

void simulate_access(ValueHistory& value, bool writes) {
  if (runtime::listening != nullptr) runtime::listening->access(value, writes);
}

}  // namespace amarch::detail
