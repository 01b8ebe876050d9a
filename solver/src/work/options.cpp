#include "work/options.hpp"

#include <amarch/internal/method.hpp>
#include <amarch/internal/names.hpp>
#include <amarch/internal/threads.hpp>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "support/text.hpp"

namespace amarch::solver {
namespace {

/// With fewer nodes than this each, waking more threads costs more than they give.
constexpr Index nodes_per_thread = Index{1} << 14;

[[noreturn]] void refuse(const std::string& message) {
  throw InputError(InputError::Cause::option, message);
}

std::string schedule_name(Schedule schedule) {
  return std::string("schedule ").append(name_of(schedule));
}

/// The first option that only the node grain offers; empty if there is none.
std::string needs_nodes(const SolveOptions& options) {
  if (options.schedule != Schedule::amm) return schedule_name(options.schedule);
  if (options.update_operator != Operator::exact) {
    return std::string("operator ").append(name_of(options.update_operator));
  }
  return options.tracking == Tracking::change ? "tracking change" : "";
}

/// The first option set that only the priority scheduler reads; null if there is none.
const char* needs_scheduler(const SchedulerOptions& options) {
  const SchedulerOptions unset;
  if (options.scheduler != unset.scheduler) return "a choice of scheduler";
  if (options.bin_width != unset.bin_width) return "a bin width";
  if (options.chunk_size != unset.chunk_size) return "a chunk size";
  if (options.bin_order != unset.bin_order) return "a bin order";
  if (options.steal != unset.steal) return "a steal policy";
  if (options.steal_amount != unset.steal_amount) return "a steal amount";
  if (options.drift) return "a drift limit";
  if (!options.parameters.empty()) return "a scheduler's parameter";
  if (options.rank_error) return "the rank error";
  if (!options.trace.empty()) return "a trace";
  if (!options.costs.empty()) return "a simulation's cost";
  if (options.pin) return "pinning";
  if (!options.topology.empty()) return "a topology";
  return options.simulate ? "simulation" : nullptr;
}

Grain choose_grain(const SolveOptions& options) {
  const std::string obstacle = needs_nodes(options);
  const Grain grain = options.grain.value_or(obstacle.empty() ? Grain::tile : Grain::node);
  if (grain == Grain::tile && !obstacle.empty()) refuse(obstacle + " is not offered at grain tile");
  const std::string reason = obstacle.empty() ? "grain node" : obstacle;
  if (grain == Grain::node && !options.tile.empty()) {
    refuse("a tile size is not offered with " + reason);
  }
  if (grain == Grain::node && !options.simd.empty()) {
    refuse("a vector target is not offered with " + reason);
  }
  return grain;
}

/// A march has only its front to share. In simulation, more workers than this gain nothing.
double workers_for_front(const Storage& storage, const FrontCounts& fronts_at_start) {
  const Index3& extent = storage.owned.extent;
  const auto section =
      static_cast<double>(storage.owned.size()) / static_cast<double>(std::ranges::max(extent));
  const double sources = std::max(1.0, static_cast<double>(fronts_at_start.point_sources));
  // Each of n sources has an n-th of the grid to itself.
  const double fronts = storage.is_volume() ? std::cbrt(sources) : std::sqrt(sources);
  const double nodes = std::max(section * fronts, static_cast<double>(fronts_at_start.seeds));
  return std::ceil(nodes / (storage.is_volume() ? 384 : 96));
}

void check_tile(const std::vector<Index>& wanted, const Storage& storage) {
  if (wanted.empty()) return;
  const auto refuse = [&](const std::string& why) {
    throw InputError(InputError::Cause::option, "the tile size " + joined(wanted, " x ") + why);
  };
  if (wanted.size() != storage.shape.size())
    refuse(" needs one value for each of the grid's " + text(storage.shape.size()) + " axes");
  if (std::ranges::min(wanted) < 1) refuse(" has an axis without nodes");
}

}  // namespace

unsigned threads_for_passes(const SolveOptions& options, Index nodes) {
  // Asking for the number of CPUs is a system call, which a tiny solve would notice.
  const bool tiny = options.scheduling.threads == 0 && nodes < 2 * nodes_per_thread;
  const unsigned threads = tiny ? 1 : runtime::requested_threads(options.scheduling.threads);
  if (options.schedule == Schedule::fmm) return 1;
  if (options.scheduling.threads != 0) return threads;
  return static_cast<unsigned>(std::clamp<Index>(nodes / nodes_per_thread, 1, threads));
}

unsigned working_threads(const SchedulerOptions& options) {
  return options.simulate ? options.threads : runtime::usable_threads(options.threads);
}

SolveOptions resolved(SolveOptions options, const Storage& storage,
                      const FrontCounts& fronts_at_start) {
  if (options.order != 1 && options.order != 2)
    refuse("the order must be 1 or 2, not " + text(options.order));
  if (!scheme_of(options).is_plain() && options.update_operator != Operator::exact) {
    refuse("a factored or second-order scheme needs operator exact");
  }
  if (storage.is_warped && options.update_operator != Operator::exact)
    refuse("uneven axes, a sphere or anisotropy by node need operator exact");
  if (options.factored && storage.periodic != 0 && !storage.is_sphere)
    refuse("a factored scheme is not offered with periodic axes, where a source has many images");
  if (!(options.fim_epsilon >= 0)) {
    refuse("the threshold of schedule fim must be 0 or more, not " + text(options.fim_epsilon));
  }
  if (options.fim_epsilon != 0 && options.schedule != Schedule::fim) {
    refuse("the threshold of schedule fim is not offered with " + schedule_name(options.schedule));
  }
  const char* scheduler_option = needs_scheduler(options.scheduling);
  if (scheduler_option != nullptr && options.schedule != Schedule::amm) {
    refuse(scheduler_option + (" is not offered with " + schedule_name(options.schedule)));
  }
  options.grain = choose_grain(options);
  options = with_method_that_runs(std::move(options), storage.is_warped);
  check_tile(options.tile, storage);
  unsigned threads = threads_for_passes(options, storage.size());
  if (options.scheduling.threads == 0 && options.schedule == Schedule::amm)
    threads = static_cast<unsigned>(
        std::min<double>(threads, workers_for_front(storage, fronts_at_start)));
  options.scheduling.threads = threads;
  // A solve has opened it already, and no other pass is to overwrite it.
  options.scheduling.trace.clear();
  return options;
}

}  // namespace amarch::solver
