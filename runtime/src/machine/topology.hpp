// The machine as hwloc describes it. No other file includes hwloc.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

struct hwloc_topology;
struct hwloc_bitmap_s;

namespace amarch::runtime {

enum class Tier { cache, node, remote };

/// Compares nearest first.
struct Distance {
  Tier tier = Tier::cache;
  /// From the firmware's NUMA table; 0 without one.
  std::uint64_t latency = 0;
  /// Levels up to the first part of the machine that holds both CPUs.
  int height = 0;

  friend auto operator<=>(const Distance&, const Distance&) = default;
};

struct HwlocDeleter {
  void operator()(hwloc_topology* topology) const;
  void operator()(hwloc_bitmap_s* bitmap) const;
};
using Bitmap = std::unique_ptr<hwloc_bitmap_s, HwlocDeleter>;

/// Immutable, so any thread may call anything. CPUs are hwloc's logical PU numbers.
class Topology {
 public:
  /// This machine if `description` is empty (loaded once), else a synthetic string or an .xml
  /// file. Throws `std::invalid_argument` if hwloc cannot read it.
  static std::shared_ptr<const Topology> load(const std::string& description);

  explicit Topology(const std::string& description);

  /// The CPUs that the calling thread may use: one of each core first, neighbours together.
  [[nodiscard]] std::vector<unsigned> usable_cpus() const;
  /// Where the calling thread is, if this is the real machine.
  [[nodiscard]] std::optional<unsigned> current_cpu() const;
  /// All the CPUs that the process's cgroup allows, whatever its threads are bound to.
  [[nodiscard]] unsigned cpu_count() const { return static_cast<unsigned>(node_of_cpu_.size()); }
  [[nodiscard]] unsigned node_count() const { return nodes_; }
  [[nodiscard]] unsigned node_of(unsigned cpu) const { return node_of_cpu_[cpu]; }
  [[nodiscard]] Distance distance(unsigned from, unsigned to) const;

  /// Binds the calling thread for good, if this is the real machine.
  void bind_to(std::span<const unsigned> cpus) const;

  /// Spreads untouched pages over the nodes that hold usable CPUs, unless the caller has chosen a
  /// memory policy.
  void interleave(void* start, std::size_t bytes) const;
  /// Whether pages that were used before surely lie where `interleave` would now put new ones.
  [[nodiscard]] bool is_placed_as_new(const void* start) const;

 private:
  friend class PinGuard;

  void read_latencies();
  /// Null if pages are to be left alone.
  [[nodiscard]] Bitmap nodes_to_interleave() const;

  std::unique_ptr<hwloc_topology, HwlocDeleter> handle_;
  bool real_ = false;
  unsigned nodes_ = 0;
  std::vector<unsigned> node_of_cpu_;
  std::vector<std::uint64_t> latency_;
};

/// Binds the calling thread to one CPU, and restores its affinity afterwards.
class PinGuard {
 public:
  PinGuard(const Topology& topology, unsigned cpu);
  PinGuard(const PinGuard&) = delete;
  PinGuard& operator=(const PinGuard&) = delete;
  ~PinGuard();

  /// False on a synthetic topology, where hwloc would report success and do nothing.
  [[nodiscard]] bool bound() const { return before_ != nullptr; }

 private:
  const Topology& topology_;
  Bitmap before_;
};

}  // namespace amarch::runtime
