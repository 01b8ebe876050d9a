#pragma once

#include "engine/run.hpp"

namespace amarch::runtime {

/// Of a run that has ended. If it was logged, this takes the logs, and `initial` holds the
/// priorities that it started with.
RunReport report_on(Run& run, std::size_t initial_items, const std::vector<double>& initial);

}  // namespace amarch::runtime
