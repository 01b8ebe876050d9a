#pragma once

#include <optional>

#include "frontend/shell/commands.hpp"

namespace amarch::cli {

/// Nothing after printing help or the version. Throws `std::invalid_argument` on bad usage.
std::optional<Command> parse_command_line(int argc, const char* const* argv);

/// The same for amarch-mpi, whose only command is `solve`.
std::optional<SolveCommand> parse_mpi_command_line(int argc, const char* const* argv);

}  // namespace amarch::cli
