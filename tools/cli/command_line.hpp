#pragma once

#include <optional>

#include "commands/commands.hpp"

namespace amarch::cli {

/// Nothing after printing the help or the version. Throws `std::invalid_argument`.
std::optional<Command> parse_command_line(int argc, const char* const* argv);

}  // namespace amarch::cli
