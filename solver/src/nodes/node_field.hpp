// The times, and the one update that every node-grain schedule applies to them.
//
// Any thread may call any method. Times are read and swapped with sequential consistency: when two
// workers lower two neighbours of a node and then both update it, at least one must see both new
// values. On x86 and AArch64 that costs no more than acquire and release would.
#pragma once

#include <amarch/solve.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "operators/stencil.hpp"
#include "problem/instance.hpp"
#include "support/text.hpp"
#include "work/progress.hpp"
#include "work/ranges.hpp"
#include "work/tally.hpp"

namespace amarch::solver {

template <class RealType, class Op>
class NodeField {
 public:
  using Real = RealType;
  static constexpr std::size_t dims = dims_of<Op>;

  /// Sets the seeds' times, and +inf elsewhere. `tallies` has one entry for each worker, or none.
  NodeField(const Instance<Real>& instance, const Op& op, std::span<Real> times,
            const SolveOptions& options, std::span<Tally> tallies, Progress& progress)
      : instance_(instance),
        op_(op),
        times_(times.data()),
        size_(instance.storage.size()),
        stride_(instance.storage.stride),
        tallies_(tallies),
        progress_(progress),
        alone_(options.scheduling.threads == 1),
        may_rise_(options.tracking == Tracking::change),
        rises_(may_rise_ ? times.size() : 0) {
    for_each_range(storage().size(), options.scheduling, [&](Index first, Index end) {
      std::fill(times_ + first, times_ + end, infinity<Real>);
    });
    for (const Seed<Real>& seed : instance.seeds) {
      times_[seed.index] = instance.limited(seed.time);
      if (!seed.fixed) continue;
      fixed_.resize(times.size());
      fixed_[static_cast<std::size_t>(seed.index)] = true;
    }
  }

  [[nodiscard]] const Storage& storage() const { return instance_.storage; }
  [[nodiscard]] Real time(Index index) const { return std::atomic_ref(times_[index]).load(); }

  /// Calls `visit(index, time)` for each node where a front starts.
  template <class Visit>
  void for_each_seed(const Visit& visit) const {
    for (const Seed<Real>& seed : instance_.seeds) {
      if (seed.time <= instance_.max_time) visit(seed.index, seed.time);
    }
  }

  /// Fetches what `update` will read at the nodes within `Distance` steps. A front is spread over
  /// many rows, so these reads would otherwise be half of a schedule's time. (GCC drops a call that
  /// only prefetches unless it is inlined first.)
  template <Index Distance>
  [[gnu::always_inline]] void prefetch(Index index) const {
    const Index margin = (Distance + 1) * stride(0);
    if (index < margin || index >= size_ - margin) return;
#pragma GCC unroll 2
    for (std::size_t axis = 0; axis + 1 < dims; ++axis) {
#pragma GCC unroll 5
      for (Index steps = -Distance - 1; steps <= Distance + 1; ++steps) {
        const Index at = index + steps * stride(axis);
        __builtin_prefetch(times_ + at);
        if (-Distance <= steps && steps <= Distance)
          __builtin_prefetch(instance_.speeds.address(at));
      }
    }
  }

  /// The paper's UpdateNode. Returns whether it changed the node's time, which is then in `now`.
  [[gnu::flatten, gnu::noinline]] bool update(const IndexedNode& site, Real& now, unsigned worker) {
    now = time(site.index);
    if (instance_.speeds.is_obstacle(site.index) || is_fixed(site.index)) return false;
    const Real before = now;
    const bool changed = may_rise_ ? settle(site, now) : lower(site.index, neighbours(site), now);
    if (!tallies_.empty()) [[unlikely]]
      count(tallies_[worker], changed, before);
    return changed;
  }

  /// Updates the neighbours of a node whose time became `from`, and calls `push(index, time)` for
  /// each that changed.
  template <class Push>
  void update_neighbours(const IndexedNode& site, Real from, unsigned worker, const Push& push) {
    if (!may_rise_ && is_far_from_edges(site)) [[likely]]
      lower_inner_neighbours(site.index, from, worker, push);
    else
      update_any_neighbours(site, from, worker, push);
  }

 private:
  /// A converging run raises a node a few times, by rounding; a cycle does so for ever.
  static constexpr std::uint16_t most_rises = 1000;

  [[nodiscard]] Index stride(std::size_t term) const {
    return term + 1 == dims ? 1 : stride_[term];
  }

  /// Whether all the node's neighbours have all theirs.
  [[nodiscard]] bool is_far_from_edges(const IndexedNode& site) const {
    bool far = true;
    for (std::size_t term = 0; term < dims; ++term) {
      const std::size_t axis = axis_of<dims>(term);
      far &= site.at[axis] >= 2;
      far &= site.at[axis] < storage().extent[axis] - 2;
    }
    return far;
  }

  /// `update_any_neighbours` without its tests for the grid's edge.
  template <class Push>
  [[gnu::flatten, gnu::always_inline]] void lower_inner_neighbours(Index index, Real from,
                                                                   unsigned worker,
                                                                   const Push& push) {
    std::array<Index, 2 * dims + 1> later;
    std::size_t later_count = 0;
#pragma GCC unroll 6
    for (std::size_t side = 0; side < 2 * dims; ++side) {
      later[later_count] = index + outward(side) * stride(side / 2);
      later_count += static_cast<std::size_t>(time(later[later_count]) > from);
    }
    for (const Index node : std::span(later).first(later_count)) {
      if (instance_.speeds.is_obstacle(node) || is_fixed(node)) continue;
      const Real before = time(node);
      Terms<Real, dims> a{};
      // Unrolled, or GCC stores the terms one by one and stalls on loading them together.
#pragma GCC unroll 3
      for (std::size_t term = 0; term < dims; ++term)
        a[term] = std::min(time(node - stride(term)), time(node + stride(term)));
      Real now = before;
      const bool changed = lower(node, a, now);
      if (!tallies_.empty()) [[unlikely]]
        count(tallies_[worker], changed, before);
      if (changed) push(node, now);
    }
  }

  template <class Push>
  [[gnu::noinline]] void update_any_neighbours(const IndexedNode& site, Real from, unsigned worker,
                                               const Push& push) {
    // Listed first, without branches: which neighbours are later is too random to predict.
    std::array<IndexedNode, 2 * dims + 1> later;
    std::size_t count = 0;
    for_each_neighbour<dims>(storage(), site, [&](const IndexedNode& neighbour) {
      later[count] = neighbour;
      // By causality, a fall cannot matter to a node that is already as early.
      count += static_cast<std::size_t>(may_rise_ | (time(neighbour.index) > from));
    });
    for (const IndexedNode& neighbour : std::span(later).first(count)) {
      Real now = 0;
      if (update(neighbour, now, worker)) push(neighbour.index, now);
    }
  }

  [[nodiscard]] bool is_fixed(Index index) const {
    return !fixed_.empty() && fixed_[static_cast<std::size_t>(index)];
  }

  [[nodiscard]] Terms<Real, dims> neighbours(const IndexedNode& site) const {
    return earlier_neighbours<Real, dims>(storage(), site, [this](Index at) { return time(at); });
  }

  /// On failure, `expected` becomes the time that another worker wrote.
  bool swap(Index index, Real& expected, Real desired) {
    std::atomic_ref time(times_[index]);
    if (!alone_) return time.compare_exchange_strong(expected, desired);
    time.store(desired, std::memory_order_relaxed);
    return true;
  }

  bool lower(Index index, const Terms<Real, dims>& a, Real& now) {
    if (earliest(a) >= now) return false;
    const Real step = instance_.speeds.step(index);
    if constexpr (requires { op_.reaches(now, a, step); }) {
      // The exact operator can tell an empty update without a square root.
      if (now != infinity<Real> && !op_.reaches(predecessor(now), a, step)) return false;
    }
    const Real updated = op_(a, step);
    if (updated > instance_.max_time) return false;
    while (updated < now) {
      if (!swap(index, now, updated)) continue;
      now = updated;
      return true;
    }
    return false;
  }

  /// Stores the update even if it is later. Another worker's newer inputs could be overwritten
  /// that way, so this repeats until the node agrees with its neighbours.
  [[gnu::noinline]] bool settle(const IndexedNode& site, Real& now) {
    for (bool changed = false;; changed = true) {
      const auto a = neighbours(site);
      Real updated = infinity<Real>;
      if (earliest(a) < updated) updated = op_(a, instance_.speeds.step(site.index));
      if (updated > now) {
        if (const auto* source = instance_.seed_at(site.index)) {
          updated = std::min(updated, source->time);
        }
      }
      updated = instance_.limited(updated);
      if (updated == now) return changed;
      if (updated > now) count_rise(site.index);
      if (swap(site.index, now, updated)) now = updated;
    }
  }

  [[gnu::noinline]] void count(Tally& tally, bool changed, Real before) {
    constexpr Index batch = 256;
    ++tally.evaluated;
    if (!changed) return;
    ++tally.written;
    if (before == infinity<Real> && ++tally.reached % batch == 0) progress_.reach(batch);
  }

  void count_rise(Index index) {
    auto& rises = rises_[static_cast<std::size_t>(index)];
    if (rises.fetch_add(1, std::memory_order_relaxed) < most_rises) return;
    throw NotConverged("tracking change does not terminate: the time at node " +
                       node_text(storage().node(index), storage().shape.size()) + " has risen " +
                       text(most_rises) + " times; use tracking decrease or operator exact");
  }

  const Instance<Real>& instance_;
  const Op op_;
  Real* const times_;
  const Index size_;
  const Index3 stride_;
  const std::span<Tally> tallies_;
  Progress& progress_;
  const bool alone_;
  const bool may_rise_;
  /// Empty without boundary values.
  std::vector<bool> fixed_;
  std::vector<std::atomic<std::uint16_t>> rises_;
};

}  // namespace amarch::solver
