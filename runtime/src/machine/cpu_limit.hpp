#pragma once

#include <filesystem>
#include <optional>

namespace amarch::runtime {

/// The tightest CPU quota, rounded up, of this process's cgroup (v1 or v2) and its ancestors.
/// `root` holds proc/ and sys/.
std::optional<unsigned> cgroup_cpu_limit(const std::filesystem::path& root);

}  // namespace amarch::runtime
