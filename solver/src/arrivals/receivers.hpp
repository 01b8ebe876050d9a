#pragma once

#include <algorithm>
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

/// Throws `InputError` for a receiver outside the grid.
std::vector<Reception> receive(const TimeField& field, Ranks ranks,
                               std::span<const Position> receivers, Origins::Memory& memory);

/// The same in pieces, which stay in the cache from one step to the next.
template <class Visit>
void for_each_reception(const TimeField& field, Ranks ranks, std::span<const Position> receivers,
                        const Visit& visit) {
  constexpr std::size_t piece = 1024;
  Origins::Memory memory;
  for (std::size_t first = 0; first < receivers.size(); first += piece)
    for (const Reception& reception :
         receive(field, ranks, receivers.subspan(first, std::min(piece, receivers.size() - first)),
                 memory))
      visit(reception);
}

/// Only the times of those.
std::vector<double> times_at(const TimeField& field, Ranks ranks,
                             std::span<const Position> receivers);

}  // namespace amarch::solver
