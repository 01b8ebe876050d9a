#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "job.hpp"

namespace amarch::mpi {

/// Only the root calls `read` and `write`, each for 0, 1, 2... in turn.
struct Conversion {
  std::function<std::string(std::size_t number)> read;
  std::function<std::string(const std::string&)> convert;
  std::function<void(const std::string&)> write;
};

/// Collective, and fails on all ranks. Converts `count` strings, with all the ranks sharing the
/// work.
void share_out(const Job& job, std::size_t count, const Conversion& conversion);

}  // namespace amarch::mpi
