// What the engine makes a scheduler from, and a record of what that scheduler read.
#pragma once

#include <amarch/custom_scheduler.hpp>
#include <amarch/internal/cpu.hpp>

#include <limits>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "machine/placement.hpp"

namespace amarch::runtime {

/// What an empty queue reports as its earliest key or priority.
inline constexpr double nothing = std::numeric_limits<double>::infinity();

/// Makes a standard heap give its earliest entry first.
struct Later {
  bool operator()(const Entry& a, const Entry& b) const { return a.priority > b.priority; }
};

/// The cache lines that so many entries take.
inline std::size_t lines_of(std::size_t entries) {
  return (entries * sizeof(Entry) + 63) / 64;
}

inline std::uint64_t& in_tier(StealCounts& counts, Tier tier) {
  if (tier == Tier::cache) return counts.cache;
  return tier == Tier::node ? counts.node : counts.remote;
}

class Setup final : public SchedulerSetup {
 public:
  /// The options are checked, with `threads` set. They and the placement outlive the scheduler.
  Setup(const SchedulerOptions& options, const Placement& places, Entries initial,
        std::size_t items_in_group = 0)
      : placement(places), group_size(items_in_group), options_(options), initial_(initial) {}

  [[nodiscard]] unsigned workers() const override { return options_.threads; }
  [[nodiscard]] Entries initial() const override { return initial_; }
  [[nodiscard]] unsigned node_of(unsigned worker) const override {
    return placement.node_of(worker);
  }
  [[nodiscard]] double parameter(const std::string& name, double usual, double least,
                                 double most) const override;
  [[nodiscard]] std::size_t whole_parameter(const std::string& name, std::size_t usual,
                                            std::size_t least, std::size_t most) const override;
  [[nodiscard]] std::size_t chunk_size(std::size_t usual) const override;
  [[nodiscard]] double bin_width() const override;
  [[nodiscard]] BinOrder bin_order() const override;
  [[nodiscard]] Steal steal() const override;
  [[nodiscard]] std::size_t steal_amount() const override;
  [[nodiscard]] std::optional<unsigned> drift() const override;

  /// False with more workers than CPUs, where one may give up its CPU between any two calls.
  [[nodiscard]] bool has_cpu_for_each_worker() const;

  /// The rest is for after the scheduler is made. Throws `std::invalid_argument`.
  void refuse_unread_parameters() const;
  [[nodiscard]] std::vector<std::string> ignored_policies() const;

  /// 0 for the chunk size, and nothing for the others, unless they were read.
  struct Read {
    std::size_t chunk_size = 0;
    std::map<std::string, double> parameters;
    bool bin_width = false;
    bool bin_order = false;
    bool steal = false;
    bool steal_amount = false;
    bool drift = false;
  };
  [[nodiscard]] const Read& read() const { return read_; }

  const Placement& placement;
  /// A worker pops again at once until it has this many items, unless there is a drift limit.
  const std::size_t group_size;

 private:
  const SchedulerOptions& options_;
  Entries initial_;
  mutable Read read_;
};

/// Throws `std::invalid_argument` for an unknown name or a bad parameter.
std::unique_ptr<Scheduler> make_scheduler(const std::string& name, const Setup& setup);

/// "a, b, c"
template <class Names>
std::string listed(const Names& names) {
  std::string list;
  for (const auto& name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

}  // namespace amarch::runtime
