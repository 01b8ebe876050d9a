#pragma once

#include <cstdint>
#include <filesystem>

namespace amarch::runtime {

/// The bytes that processes could still fill: the least that the machine (with its swap) and this
/// one's cgroups allow. `root` holds proc/ and sys/.
std::uint64_t machine_memory(const std::filesystem::path& root);

/// The same for this process alone, which may have a limit on its address space.
std::uint64_t available_memory(const std::filesystem::path& root);

}  // namespace amarch::runtime
