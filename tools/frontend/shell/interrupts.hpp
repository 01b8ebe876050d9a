// Ctrl-C, and the signals that ask a program to end.
#pragma once

#include <stop_token>

namespace amarch::frontend {

/// From now on such a signal requests a stop, so that the program can unwind and remove what it was
/// writing. Work that does not notice is ended half a second later. Call before starting threads.
void watch_for_interrupts();

std::stop_token interruption();

/// Dies of the signal, if one came, so that a calling shell script stops too.
void end_if_interrupted();

}  // namespace amarch::frontend
