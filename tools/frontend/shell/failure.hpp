#pragma once

#include <exception>
#include <string>

#include "frontend/shell/arguments.hpp"

namespace amarch::frontend {

struct Failure {
  ExitStatus status = ExitStatus::bad_input;
  std::string message;
};

/// What an exception means to the user.
Failure describe(const std::exception_ptr& thrown);

/// A message may quote a file's name or contents, and must still be one line.
std::string one_line(std::string message);

/// Prints one line on standard error, and returns the exit status.
int announce(const char* program, const Failure& failure);

/// Throws if what was printed on standard output did not get there.
void flush_output();

}  // namespace amarch::frontend
