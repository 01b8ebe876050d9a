#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace amarch::cli {

/// SHA-256, in lower-case hexadecimal.
std::string checksum(std::span<const std::byte> bytes);

}  // namespace amarch::cli
