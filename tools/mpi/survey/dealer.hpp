#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "job.hpp"
#include "survey/journal.hpp"

namespace amarch::mpi {

/// Collective, and fails on all ranks. Hands each shot that the journal lacks to the next rank that
/// is free, the root among them, and adds the record that `shoot` returns there. Only the root has
/// a journal, and there `shoot` runs on another thread.
void deal_shots(const Job& job, std::size_t sources, Journal* journal,
                const std::function<std::string(std::size_t source)>& shoot);

}  // namespace amarch::mpi
