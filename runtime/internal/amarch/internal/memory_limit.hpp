#pragma once

#include <cstdint>
#include <filesystem>

namespace amarch::runtime {

/// The bytes that processes could still fill: the least that the machine (with its swap) and this
/// one's cgroups allow. `root` holds proc/ and sys/.
std::uint64_t machine_memory(const std::filesystem::path& root);

/// The bytes that this process may still map, under its limits on address space and on data.
std::uint64_t unmapped_address_space(const std::filesystem::path& root);

/// The lesser of the two.
std::uint64_t available_memory(const std::filesystem::path& root);

}  // namespace amarch::runtime
