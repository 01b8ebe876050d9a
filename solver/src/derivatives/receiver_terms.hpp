// How the receivers' times depend on the nodes around them, and on where the stations stand.
#pragma once

#include <span>
#include <vector>

#include "arrivals/time_field.hpp"
#include "derivatives/term.hpp"

namespace amarch::solver {

/// A row for each receiver, and a column for each node. One without a time has no terms.
struct ReceiverTerms {
  std::vector<double> times;
  std::vector<Term> by_time;
  std::vector<Term> by_slowness;
  /// If they were asked for: by the stations' coordinates, with the nodes' times held fixed.
  std::vector<Position> by_source;
  std::vector<Position> by_receiver;
};

/// For a problem with one source. Throws `InputError` for a receiver outside the grid.
ReceiverTerms receiver_terms(const TimeField& field, std::span<const Position> receivers,
                             bool with_positions);

}  // namespace amarch::solver
