#pragma once

#include <amarch/arrivals.hpp>
#include <amarch/solve.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/shell/receiver_tables.hpp"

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

/// A record whose rays have become rows of text. It is never stored.
struct FormattedShot {
  ShotRecord record;
  frontend::ShotRows rows;
};

/// For either of the two.
template <class Record>
std::string encode(const Record& record);

/// Throws if the bytes end too soon.
template <class Record>
Record decode(std::string_view bytes);

/// Of an encoded record, without decoding the rest.
std::uint64_t source_of(std::string_view bytes);

}  // namespace amarch::mpi
