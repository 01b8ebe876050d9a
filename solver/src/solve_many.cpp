// The front in one small map has too few tiles to fill a vector's lanes. So small maps are stacked
// into one grid, with a wall of obstacles between them. To the operator such a wall is the same as
// the edge of a grid, and each map keeps the bits of a solve of its own.
#include <amarch/internal/solve_memory.hpp>
#include <amarch/solve.hpp>

#include <algorithm>
#include <exception>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "problem/instance.hpp"
#include "problem/overlap.hpp"
#include "support/float_mode.hpp"
#include "support/text.hpp"
#include "work/options.hpp"
#include "work/shot_plan.hpp"

namespace amarch::solver {
namespace {

/// A stack of this size stays in a core's own cache.
constexpr std::size_t stack_nodes = 1 << 16;

template <class Real>
class Batch {
 public:
  Batch(const Problem& all, std::span<Real> times, const SolveOptions& options)
      : all_(all), times_(times), count_(all.sources.size() + all.source_nodes.size()) {
    const Grid grid(all);
    nodes_ = static_cast<std::size_t>(grid.size());
    check();
    const bool can_stack = !options.factored && all.shape[0] > 1 && grid.periodic == 0 &&
                           !grid.metric.is_warped() && all.coordinates.empty();
    const std::size_t threads = threads_for_passes(options, std::ssize(times));
    if (can_stack)
      per_stack_ = std::clamp<std::size_t>(stack_nodes / nodes_, 1, (count_ - 1) / threads + 1);
    model_.sources = {};
    model_.source_nodes = {};
  }

  [[nodiscard]] std::size_t stacks() const { return (count_ - 1) / per_stack_ + 1; }

  /// Throws an `InputError` that names the first bad map.
  void solve_stack(std::size_t stack, const SolveOptions& options) const {
    const std::size_t first = stack * per_stack_;
    const std::size_t end = std::min(first + per_stack_, count_);
    try {
      const auto together = [&](auto speeds) { solve_together(speeds, first, end, options); };
      if (end - first > 1) return std::visit(together, all_.speed);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the map alone says it better
    }
    for (std::size_t map = first; map < end; ++map) {
      try {
        solve_into(problem_of(map), times_of(map), options);
      } catch (const InputError& error) {
        throw InputError(error.cause(), "map " + text(map) + ": " + error.what());
      }
    }
  }

 private:
  void check() const {
    if (!has_point_sources_only(all_) || !all_.targets.empty() ||
        all_.sources.empty() == all_.source_nodes.empty())
      throw InputError(InputError::Cause::source,
                       "each map needs one source, all by position or all by node, and takes no "
                       "other start or target");
    if (count_of(all_.speed) != count_ * nodes_ || times_.size() != count_ * nodes_)
      throw InputError(InputError::Cause::shape, text(count_) + " maps of " + text(nodes_) +
                                                     " nodes do not fit " +
                                                     text(count_of(all_.speed)) + " speeds and " +
                                                     text(times_.size()) + " times");
    check_apart(all_.speed, "speeds", std::as_bytes(times_));
  }

  [[nodiscard]] std::span<Real> times_of(std::size_t map) const {
    return times_.subspan(map * nodes_, nodes_);
  }

  [[nodiscard]] Problem problem_of(std::size_t map) const {
    Problem own = model_;
    own.speed = std::visit([&](auto all) -> Values { return all.subspan(map * nodes_, nodes_); },
                           all_.speed);
    if (all_.sources.empty()) {
      own.source_nodes = {all_.source_nodes[map]};
    } else {
      own.sources = {all_.sources[map]};
    }
    return own;
  }

  template <class Speed>
  void solve_together(std::span<const Speed> all_speeds, std::size_t first, std::size_t end,
                      const SolveOptions& options) const {
    const Index rows = all_.shape[0] + 1;
    const std::size_t pitch = nodes_ + nodes_ / static_cast<std::size_t>(all_.shape[0]);
    Buffer<Speed> speeds((end - first) * pitch);
    Problem stack = model_;
    stack.shape[0] = static_cast<Index>(end - first) * rows;
    stack.speed = std::span<const Speed>(speeds);
    for (std::size_t map = first; map < end; ++map) {
      Speed* const own = &speeds[(map - first) * pitch];
      std::fill(std::copy_n(&all_speeds[map * nodes_], nodes_, own), own + pitch, Speed{0});
      // A source's legs are found in the map's own coordinates, which rounding could change.
      const Instance<Real> alone(problem_of(map), nodes_, scheme_of(options));
      for (const Seed<Real>& seed : alone.seeds) {
        Node node = alone.storage.node(seed.index);
        node[0] += static_cast<Index>(map - first) * rows;
        stack.source_nodes.push_back({node, seed.time});
      }
    }
    const Buffer<Real> times = solve<Real>(stack, options).times;
    for (std::size_t map = first; map < end; ++map)
      std::copy_n(&times[(map - first) * pitch], nodes_, times_of(map).begin());
  }

  const Problem& all_;
  std::span<Real> times_;
  /// Without the sources, which would be slow to copy for each map.
  Problem model_ = all_;
  std::size_t count_;
  std::size_t nodes_;
  std::size_t per_stack_ = 1;
};

template <class Real>
void solve_batch(const Problem& all, std::span<Real> times, const SolveOptions& options) {
  const DefaultFloatMode float_mode;
  const Batch<Real> batch(all, times, options);
  const ShotPlan plan(batch.stacks(), Storage(Grid(all)), options,
                      solve_bytes_per_node(sizeof(Real), options, 1));
  plan.run([&](std::size_t stack, std::size_t /*slot*/, const SolveOptions& own) -> OrderedStep {
    try {
      const DefaultFloatMode on_this_thread;
      batch.solve_stack(stack, own);
      return {{}, false};
    } catch (const InputError&) {
      // In its turn, so that the same map is named on any threads.
      return {[failure = std::current_exception()] { std::rethrow_exception(failure); }};
    }
  });
}

}  // namespace
}  // namespace amarch::solver

void amarch::solve_many(const Problem& maps, std::span<double> times, const SolveOptions& options) {
  solver::solve_batch(maps, times, options);
}

void amarch::solve_many(const Problem& maps, std::span<float> times, const SolveOptions& options) {
  solver::solve_batch(maps, times, options);
}
