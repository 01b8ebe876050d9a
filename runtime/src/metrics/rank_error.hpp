// How far a run strayed from the exact order, by the two measures of Williams, Sanders and
// Dementiev (2021). The logs are replayed afterwards, in order of time, on an exact queue.
//
// An item waits from the body's push until a body starts on it, so buffers and batches count
// against a scheduler. Within a batch, the events are taken to be evenly spaced in time.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "metrics/worker_log.hpp"

namespace amarch::runtime {

/// `initial` holds the priorities of the first items.
std::pair<MeanAndMax, MeanAndMax> rank_error_and_delay(const std::vector<double>& initial,
                                                       std::span<const WorkerLog> logs);

}  // namespace amarch::runtime
