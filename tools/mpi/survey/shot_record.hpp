#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace amarch::mpi {

/// What is kept of a shot. Its bytes travel between ranks and are stored in journals, so a change
/// to them needs a new version of the journal.
struct ShotRecord {
  std::uint64_t source = 0;
  /// These two are zeros unless they were asked for.
  Residual residual = {};
  UpdateCounts updates = {};
  /// "none" at node grain.
  std::string simd = {};
  std::vector<double> receiver_times = {};
  std::vector<Ray> rays = {};
};

std::string encode(const ShotRecord& record);

/// Throws if the bytes end too soon.
ShotRecord decode(std::string_view bytes);

}  // namespace amarch::mpi
