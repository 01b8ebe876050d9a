// What a caller tells the scheduler, and what it reports back. See docs/reference/scheduling.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <vector>

namespace amarch {

/// Which chunk of a bin runs first: the oldest or the newest.
enum class BinOrder { fifo, lifo };

/// Whose work a worker takes: the nearest worker's first, anyone's alike, or nobody's.
enum class Steal { numa, random, none };

/// A scheduler ignores the policies that it does not have, and `ignored_policies` names them.
struct SchedulerOptions {
  /// Number of workers; 0 means `default_threads()`. They run together only as far as TBB's
  /// parallelism limit allows, which a program raises with `tbb::global_control`.
  unsigned threads = 0;
  /// One of `scheduler_names()`.
  std::string scheduler = "obim";
  /// The range of priorities that share a bin; 0 adapts it during the run.
  double bin_width = 0;
  /// Items that travel together. 0 leaves the choice to the library, which then also splits chunks
  /// when workers would otherwise go without.
  std::size_t chunk_size = 0;
  BinOrder bin_order = BinOrder::fifo;
  Steal steal = Steal::numa;
  /// Most chunks taken in one steal.
  std::size_t steal_amount = 1;
  /// How many bins a worker may run ahead of the earliest unfinished one. 0 is level-synchronous.
  std::optional<unsigned> drift = {};
  /// Binds each worker to a CPU for the length of the run.
  bool pin = false;
  /// An hwloc synthetic description, such as "pack:4 [numa] l3:1 core:14 pu:1", or the path of an
  /// hwloc .xml file, to order victims by. Empty means this machine.
  std::string topology = {};
  /// Plays all the workers on the calling thread in virtual time, to study more than there are
  /// cores. The results are real; the counters and `simulated_seconds` are a simulation.
  bool simulate = false;
  /// Not 0: injects seeded delays where workers race, to shake out bugs.
  std::uint64_t stress_seed = 0;
  /// A request ends the run with `Stopped`.
  std::stop_token stop = {};
  /// The scheduler's own, by name. One that it does not have is refused.
  std::map<std::string, double> parameters = {};
  /// What a simulation charges, in nanoseconds. `line` is for a cache line from another core, and
  /// `remote` for one from another NUMA node; `line` 0 makes all contention free. If `item`,
  /// `batch` or `lock` is given, those replace the clock, and the run repeats exactly.
  std::map<std::string, double> costs = {};
  /// Logs every push and pop, for the report's `rank_error` and `delay`. The run is slower.
  bool rank_error = false;
  /// The name of a file to write each worker's batches to, as a trace that Perfetto opens.
  std::string trace = {};
};

/// Steals by how near the victim is: sharing a cache, on the same NUMA node, or on another.
struct StealCounts {
  std::uint64_t cache = 0;
  std::uint64_t node = 0;
  std::uint64_t remote = 0;
};

/// What one worker did, or all. They differ from run to run.
struct Counters {
  /// Initial items count as pushes of worker 0. A pop is an item that ran.
  std::uint64_t pushes = 0;
  std::uint64_t pops = 0;
  /// Chunks published to other workers, and the mean number of items in one.
  std::uint64_t chunks = 0;
  double chunk_fill = 0;
  /// Bins made.
  std::uint64_t bins = 0;
  /// Victims looked at, and those that gave work.
  StealCounts steal_attempts;
  StealCounts steal_hits;
  /// Spent looking or waiting for work.
  double idle_seconds = 0;
  /// The pops that the body found to be out of date, and said so.
  std::uint64_t stale_pops = 0;
};

/// Over the items that ran.
struct MeanAndMax {
  double mean = 0;
  std::uint64_t max = 0;
};

/// The width of the bins, from this many seconds into the run.
struct WidthChange {
  double seconds = 0;
  double width = 0;
};

struct RunReport {
  /// The sum of `workers`.
  Counters total;
  /// One entry for each worker asked for.
  std::vector<Counters> workers;
  /// Workers that started before the work ran out.
  unsigned workers_ran = 0;
  /// Whether every worker that ran was really bound to a CPU.
  bool pinned = false;
  /// The width when the run ended; 0 without bins, or if the run was too short to choose one.
  double bin_width = 0;
  /// With `simulate`: when the last worker finished, in virtual time.
  double simulated_seconds = 0;
  /// What the scheduler used, whether the caller chose it or not. The size is 0 without chunks.
  std::size_t chunk_size = 0;
  std::map<std::string, double> parameters = {};
  /// With `rank_error`: how many earlier items were waiting when an item ran, and how many later
  /// ones ran while it waited.
  std::optional<MeanAndMax> rank_error = {};
  std::optional<MeanAndMax> delay = {};
  /// With `rank_error` or a `trace`.
  std::vector<WidthChange> width_history = {};
};

/// Thrown when a stop token ends a run before its work is done.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped on request") {}
};

/// The environment's AMARCH_THREADS, or else the CPUs that this thread may use, capped by the
/// process's cgroup CPU quota. Throws `std::invalid_argument` for a bad AMARCH_THREADS.
unsigned default_threads();

/// The values that `SchedulerOptions::scheduler` takes.
std::vector<std::string> scheduler_names();

/// The names of the policies, such as "drift", that are set but that this scheduler does not read.
/// Throws `std::invalid_argument` for an unknown scheduler or a bad parameter.
std::vector<std::string> ignored_policies(const SchedulerOptions& options);

}  // namespace amarch
