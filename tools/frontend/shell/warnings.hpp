// What the user must hear although the command goes on. Unlike the summary, it survives --quiet,
// and the JSON lists it. One thread at a time may call these.
#pragma once

#include <string>
#include <vector>

namespace amarch::frontend {

/// `message` is one line.
void warn(std::string message);

/// Prints those not yet shown on standard error. They are held back until then, so that a refusal
/// stays one line.
void show_warnings();

const std::vector<std::string>& all_warnings();

}  // namespace amarch::frontend
