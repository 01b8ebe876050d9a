
#include <amarch/internal/memory_limit.hpp>

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>
#include <string>
#include <utility>

#include "machine/cgroups.hpp"

namespace amarch::runtime {
namespace {

/// The number after `key` at the start of a line; with no key, the file's first.
std::optional<std::uint64_t> number_in(const std::filesystem::path& path,
                                       const std::string& key = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::uint64_t number = 0;
    if (line.starts_with(key) && std::istringstream(line.substr(key.size())) >> number)
      return number;
  }
  return std::nullopt;
}

/// Cached files count as used, but the kernel drops them before it kills.
std::optional<std::uint64_t> room_in(const std::filesystem::path& group) {
  const auto v2_limit = number_in(group / "memory.max");
  const auto limit = v2_limit ? v2_limit : number_in(group / "memory.limit_in_bytes");
  if (!limit) return std::nullopt;
  std::uint64_t used =
      number_in(group / (v2_limit ? "memory.current" : "memory.usage_in_bytes")).value_or(0);
  for (const std::string list : {"active_file ", "inactive_file "})
    used -= std::min(
        used, number_in(group / "memory.stat", v2_limit ? list : "total_" + list).value_or(0));
  return *limit - std::min(*limit, used);
}

}  // namespace

std::uint64_t machine_memory(const std::filesystem::path& root) {
  std::uint64_t room = std::numeric_limits<std::uint64_t>::max();
  if (const auto free = number_in(root / "proc/meminfo", "MemAvailable:"))
    room = 1024 * (*free + number_in(root / "proc/meminfo", "SwapFree:").value_or(0));
  for (const auto& group : cgroup_folders(root, "memory"))
    room = std::min(room, room_in(group).value_or(room));
  return room;
}

std::uint64_t unmapped_address_space(const std::filesystem::path& root) {
  std::uint64_t room = std::numeric_limits<std::uint64_t>::max();
  for (const auto& [resource, key] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}}) {
    rlimit limit = {};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const std::uint64_t mapped = 1024 * number_in(root / "proc/self/status", key).value_or(0);
    room = std::min(room, limit.rlim_cur - std::min<std::uint64_t>(limit.rlim_cur, mapped));
  }
  return room;
}

std::uint64_t available_memory(const std::filesystem::path& root) {
  return std::min(machine_memory(root), unmapped_address_space(root));
}

}  // namespace amarch::runtime
