// The nodes that a pass along the rows must cover: all, or those near a front that stopped early.
#pragma once

#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "geometry/reach.hpp"
#include "support/float_bits.hpp"
#include "work/ranges.hpp"

namespace amarch::solver {

class Region {
 public:
  /// The whole grid.
  Region(const Storage& storage, const SchedulerOptions& options)
      : storage_(storage), options_(options) {}

  /// Leaves out the stretches of memory that hold no finite time.
  template <class Real>
  void shrink_to_reached(std::span<const Real> times) {
    covered_.resize(static_cast<std::size_t>(ceil_div(storage_.size(), stretch)));
    for_each_range(storage_.size(), options_, [&](Index first, Index end, unsigned /*worker*/) {
      for (Index next = ceil_div(first, stretch); next * stretch < end; ++next) {
        const auto rest = times.subspan(static_cast<std::size_t>(next * stretch));
        // As integers, because GCC does not vectorise a reduction over comparisons of doubles.
        Bits<Real> differences = 0;
        for (const Real time : rest.first(std::min<std::size_t>(stretch, rest.size())))
          differences |=
              std::bit_cast<Bits<Real>>(time) ^ std::bit_cast<Bits<Real>>(infinity<Real>);
        covered_[static_cast<std::size_t>(next)] = differences != 0 ? 1 : 0;
      }
    });
  }

  [[nodiscard]] bool is_whole() const { return covered_.empty(); }

  /// The share of the grid that it covers.
  [[nodiscard]] double share() const {
    if (is_whole()) return 1;
    return static_cast<double>(std::ranges::count(covered_, 1)) /
           static_cast<double>(covered_.size());
  }

  /// Calls `visit(first, end, worker)` in parallel on ranges of nodes that cover it.
  template <class Visit>
  void for_each_part(const Visit& visit) const {
    for_each_range(storage_.size(), options_, [&](Index first, Index end, unsigned worker) {
      if (is_whole()) return visit(first, end, worker);
      const auto start = covered_.begin();
      const auto stop = start + ceil_div(end, stretch);
      for (auto from = std::find(start + first / stretch, stop, 1); from != stop;) {
        const auto to = std::find(from, stop, 0);
        visit(std::max(first, (from - start) * stretch), std::min(end, (to - start) * stretch),
              worker);
        from = std::find(to, stop, 1);
      }
    });
  }

  /// Calls `visit(reach, first, count)` in parallel on runs within a row that have the same reach.
  template <class Visit>
  void for_each_run(const Visit& visit) const {
    for_each_part([&](Index first, Index end, unsigned /*worker*/) {
      solver::for_each_run(storage_, first, end,
                           [&](const Run& run) { visit(run.reach, run.first, run.count); });
    });
  }

 private:
  static constexpr Index stretch = 32;

  const Storage& storage_;
  const SchedulerOptions& options_;
  /// 0 or 1 for each stretch; empty for the whole grid.
  std::vector<char> covered_;
};

}  // namespace amarch::solver
