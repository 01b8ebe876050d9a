#pragma once

#include <span>
#include <vector>

#include "arrivals/time_field.hpp"
#include "problem/snap.hpp"

namespace amarch::solver {

struct Reception {
  Anchor anchor;
  /// What the times at the nodes give.
  Sample sample;
  /// That time, or the direct wave's. It is NaN if the anchor is another subdomain's.
  double time;
};

/// All subdomains must call it together. Throws `InputError` for a receiver outside the grid.
std::vector<Reception> receive(const TimeField& field, std::span<const Position> receivers,
                               Origins::Memory& memory);

/// Only the times of those.
std::vector<double> times_at(const TimeField& field, std::span<const Position> receivers);

}  // namespace amarch::solver
