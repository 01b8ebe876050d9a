#pragma once

#include <cstdint>
#include <filesystem>

namespace amarch::runtime {

/// The bytes that this process could still fill: the least that the machine (with its swap), its
/// cgroups and its limit on address space allow. `root` holds proc/ and sys/.
std::uint64_t available_memory(const std::filesystem::path& root);

}  // namespace amarch::runtime
