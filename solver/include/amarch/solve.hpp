// First-arrival times. Every function here may be called from several threads at once.
#pragma once

#include <amarch/buffer.hpp>
#include <amarch/problem.hpp>
#include <amarch/scheduler_options.hpp>

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace amarch {

/// The order of updates: asynchronous marching, fast marching (serial), fast iterative, fast
/// sweeping, or every node in rounds.
enum class Schedule { amm, fmm, fim, fsm, topological };

/// What one work item is. Tiles need `amm`, `exact` and `decrease`.
enum class Grain { tile, node };

/// How a node's time is computed. Only `exact` gives the same bits under every schedule.
enum class Operator { exact, newton, rearranged, naive };

/// Which new values are stored and passed on: lower ones, or all that differ.
enum class Tracking { decrease, change };

/// Only `factored`, `order` and an inexact `update_operator` change the times.
struct SolveOptions {
  /// Takes each point source's cone out of the times, and with it most of the error that it causes.
  /// Each source then costs a solve of its own; a boundary or a level set is refused.
  bool factored = false;
  /// 1 or 2. Order 2, like `factored`, needs `Operator::exact`. Both run on tiles under `amm`,
  /// whatever the schedule, grain and tracking say, unless the schedule is `fmm`.
  int order = 1;
  Schedule schedule = Schedule::amm;
  /// Unset: tiles where the other options allow them.
  std::optional<Grain> grain = {};
  /// `--operator` on the command line.
  Operator update_operator = Operator::exact;
  Tracking tracking = Tracking::decrease;
  /// `fim` treats a node as converged once it falls by no more than this.
  double fim_epsilon = 0;
  /// Nodes along each axis of a tile. Empty leaves the choice to the library.
  std::vector<std::int64_t> tile = {};
  /// One of `simd_targets()`, for tiles. Empty means the best.
  std::string simd = {};
  /// Fills `SolveStats::updates`.
  bool count_work = false;
  /// `threads` and `stop` serve every schedule; the rest serve `amm`.
  SchedulerOptions scheduling = {};
  /// Hears the share of the nodes that the front has reached, never falling, and 1 at the end. It
  /// is called up to a thousand times, on any worker but one at a time. What it throws ends the
  /// solve and reaches the caller.
  std::function<void(double fraction)> progress = {};
};

/// Updates that gave a node its final time, left it as it was, or gave it another time.
struct UpdateCounts {
  std::uint64_t good = 0;
  std::uint64_t empty = 0;
  std::uint64_t bad = 0;
};

/// With several factored sources, of the march from the earliest.
struct SolveStats {
  /// Workers used. They are fewer than were asked for if TBB or the system allows no more. Left to
  /// choose, the library gives a short front fewer than there are CPUs.
  unsigned threads = 1;
  /// The one that ran.
  Grain grain = Grain::tile;
  /// The vector target that ran; "none" at node grain.
  std::string simd;
  /// With `count_work`.
  std::optional<UpdateCounts> updates;
  /// For `amm`. Its `simulated_seconds` cover the whole solve.
  std::optional<RunReport> scheduling;
  /// The one that ran.
  Schedule schedule = Schedule::amm;
  /// At tile grain: the nodes along each axis of a tile, and the share of the vector's lanes that
  /// had a tile in a visit.
  std::vector<std::int64_t> tile = {};
  double lane_fill = 0;
  /// With targets: where the front stopped, or +inf if it never did.
  std::optional<double> max_time = {};
};

/// `Tracking::change` kept raising and lowering times without reaching a fixed point.
class NotConverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Writes each node's time, +inf where no front arrives, into `times`, whose type is also that
/// of the updates. `times` must not overlap the speeds. Every step rounds its time, so in float,
/// count the start times from the first start.
///
/// Throws `InputError`, `std::invalid_argument` (its base) for a bad scheduler option, `Stopped`,
/// `NotConverged` or `std::bad_alloc`, after which `times` holds nothing useful.
SolveStats solve_into(const Problem& problem, std::span<double> times,
                      const SolveOptions& options = {});
SolveStats solve_into(const Problem& problem, std::span<float> times,
                      const SolveOptions& options = {});

template <class Real>
struct Solution {
  /// One for each node, in C order.
  Buffer<Real> times;
  SolveStats stats;
};

/// `solve_into` a new array of `double` or `float`.
template <class Real = double>
Solution<Real> solve(const Problem& problem, const SolveOptions& options = {}) {
  Buffer<Real> times(std::visit([](auto speed) { return speed.size(); }, problem.speed));
  SolveStats stats = solve_into(problem, std::span<Real>(times), options);
  return {std::move(times), std::move(stats)};
}

/// Solves many maps, each with the bits of a solve of its own, and small ones much faster than one
/// by one. `maps` has the shape of one map, the speeds of all of them one after another, and one
/// source for each. An `InputError` names the first map that is at fault.
void solve_many(const Problem& maps, std::span<double> times, const SolveOptions& options = {});
void solve_many(const Problem& maps, std::span<float> times, const SolveOptions& options = {});

/// The distance from each node to the zero contour of `level_set`, negative where that is.
/// The arguments and the exceptions are those of a `Problem` with speed 1 everywhere.
Buffer<double> signed_distance(const std::vector<std::int64_t>& shape,
                               const std::vector<double>& spacing, Values level_set,
                               const SolveOptions& options = {},
                               const std::vector<bool>& periodic = {});
/// The same for a contour midway between the nodes that are `inside` and the others.
Buffer<double> signed_distance(const std::vector<std::int64_t>& shape,
                               const std::vector<double>& spacing, std::span<const bool> inside,
                               const SolveOptions& options = {},
                               const std::vector<bool>& periodic = {});

/// How far some times are from solving a problem.
struct Residual {
  /// The largest |t - update| / max(t, update) over the nodes. It is 1 for a time that is negative,
  /// NaN, or infinite on one side only.
  double relative = 0;
  /// The first node that reaches it.
  Node node = {};
};

/// Applies the scheme's operator once more at every node. With `Operator::exact` the residual is 0
/// for the solution and for nothing else. Factored sources that are several, or late, are each
/// solved again and checked that way, and the times are compared with the earliest of them. Throws
/// `InputError` or `Stopped`.
Residual residual(const Problem& problem, Values times, const SolveOptions& options = {});

/// The vector targets that this CPU can run, best first.
std::vector<std::string> simd_targets();

}  // namespace amarch
