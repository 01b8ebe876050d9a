#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace amarch::runtime {

/// The folders of this process's cgroup (v1 or v2) and its ancestors, for one controller. `root`
/// holds proc/ and sys/. In a container the mount is the container's own group, and the deeper
/// folders do not exist.
std::vector<std::filesystem::path> cgroup_folders(const std::filesystem::path& root,
                                                  const std::string& controller);

}  // namespace amarch::runtime
