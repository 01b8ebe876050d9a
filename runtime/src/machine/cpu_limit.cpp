#include "machine/cpu_limit.hpp"

#include <amarch/internal/threads.hpp>
#include <amarch/scheduler_options.hpp>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "machine/affinity.hpp"
#include "machine/cgroups.hpp"
#include "machine/topology.hpp"

namespace amarch::runtime {
namespace {

namespace fs = std::filesystem;

std::optional<unsigned> quota_in(const fs::path& group) {
  // No limit is "max" in v2 and -1 in v1; neither reads as a positive number.
  std::int64_t quota = 0;
  std::int64_t period = 0;
  if (std::ifstream both{group / "cpu.max"}) {
    both >> quota >> period;
  } else {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<unsigned>(
      std::min<std::int64_t>((quota - 1) / period + 1, std::numeric_limits<int>::max()));
}

unsigned within_quota(unsigned cpus) {
  static const std::optional<unsigned> quota = cgroup_cpu_limit("/");
  return std::min(cpus, quota.value_or(cpus));
}

}  // namespace

std::optional<unsigned> cgroup_cpu_limit(const fs::path& root) {
  std::optional<unsigned> limit;
  for (const fs::path& group : cgroup_folders(root, "cpu"))
    if (const auto quota = quota_in(group)) limit = std::min(*quota, limit.value_or(*quota));
  return limit;
}

unsigned unbound_threads() {
  return within_quota(Topology::load("")->cpu_count());
}

void keep_to_share_of_cpus(unsigned index, unsigned count) {
  const auto machine = Topology::load("");
  std::vector<unsigned> cpus = machine->usable_cpus();
  std::ranges::sort(cpus);
  const std::size_t first = cpus.size() * index / count;
  const std::size_t end = std::max(first + 1, cpus.size() * (index + 1) / count);
  machine->bind_to(std::span(cpus).subspan(first, end - first));
}

unsigned available_cpus() {
  const unsigned cpus = Affinity().count();
  return within_quota(cpus != 0 ? cpus : std::max(1U, std::thread::hardware_concurrency()));
}

std::optional<unsigned> threads_from_environment() {
  // Read each time, since a pool's worker may set it after the library has loaded.
  const char* const value = std::getenv("AMARCH_THREADS");
  const std::string_view text = value == nullptr ? "" : value;
  if (text.empty()) return std::nullopt;
  unsigned count = 0;
  const auto [stop, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || stop != text.end() || count == 0 || count > most_threads)
    throw std::invalid_argument("AMARCH_THREADS must be a whole number from 1 to " +
                                std::to_string(most_threads) + ", not '" + std::string(text) + "'");
  return count;
}

}  // namespace amarch::runtime

unsigned amarch::default_threads() {
  const std::optional<unsigned> chosen = runtime::threads_from_environment();
  return chosen ? *chosen : runtime::available_cpus();
}
