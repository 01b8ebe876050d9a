#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// From a node to those one and two steps across each face. Steps stop where the grid ends.
struct NeighbourOffsets {
  NeighbourOffsets(const Storage& storage, const Index3& at) {
    const IndexedNode here = storage.site(at);
#pragma GCC unroll 6
    for (std::size_t face = 0; face < face_count; ++face) {
      if (storage.room(at, face) >= 2) {
        near[face] = storage.step_across(face);
        far[face] = 2 * near[face];
        continue;
      }
      const IndexedNode next = storage.across(here, face);
      near[face] = next.index - here.index;
      far[face] = storage.across(next, face).index - here.index;
    }
  }

  [[nodiscard]] bool has_neighbours_on(std::size_t axis) const {
    return near[face_of(axis, false)] != 0 || near[face_of(axis, true)] != 0;
  }

  std::array<Index, 6> near = {};
  std::array<Index, 6> far = {};
};

/// Neighbouring nodes of a row that all have the same offsets.
struct Run {
  IndexedNode first;
  Index count;
  NeighbourOffsets offsets;
};

/// Calls `visit(run)` on runs that cover a range of nodes.
template <class Visit>
void for_each_run(const Storage& storage, Index next, Index end, const Visit& visit) {
  while (next < end) {
    const IndexedNode first = storage.site(next);
    // They look two nodes away, so they differ only within two of a row's ends.
    const Index alike = storage.room(first.at, face_of(2, false)) < 2
                            ? 1
                            : storage.room(first.at, face_of(2, true)) - 1;
    const Index count = std::clamp<Index>(alike, 1, end - next);
    visit(Run{first, count, NeighbourOffsets(storage, first.at)});
    next += count;
  }
}

}  // namespace amarch::solver
