// The derivatives at the two ends of the front's way: the source's legs, and the receivers.
#pragma once

#include <span>
#include <vector>

#include "arrivals/time_field.hpp"
#include "problem/instance.hpp"

namespace amarch::solver {

/// An entry of a sparse matrix. Its column is always a node.
struct Term {
  Index row;
  Index column;
  double factor;
};

/// How the times of the `kept` seeds change with the slowness, for a problem with one source.
std::vector<Term> seed_terms(const Problem& problem, const Grid& grid,
                             std::span<const Seed<double>> kept);

/// A row for each receiver. One without a time has no terms.
struct ReceiverTerms {
  std::vector<double> times;
  std::vector<Term> by_time;
  std::vector<Term> by_slowness;
};

/// For a problem with one source. Throws `InputError` for a receiver outside the grid.
ReceiverTerms receiver_terms(const TimeField& field, std::span<const Position> receivers);

}  // namespace amarch::solver
