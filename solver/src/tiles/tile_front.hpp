#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "tiles/kernel.hpp"

namespace amarch::solver {

/// The nodes of the loaded tile that may be able to fall. The tile is at its fixed point when there
/// are none. Of a broad front only a sample is kept, since a sweep will test every node anyway.
template <class Real>
class TileFront {
 public:
  TileFront(const PlainTile<Real>& tile, const SkewedLayout& layout, bool volume)
      : queue(static_cast<std::size_t>(tile.size)),
        tile_(tile),
        layout_(layout),
        axis_step_(volume ? 1 : 2) {}

  /// The most nodes that are still better taken one by one.
  [[nodiscard]] std::size_t broad_size() const {
    return static_cast<std::size_t>(tile_.extent[0] * tile_.extent[1] * tile_.extent[2] / 3 /
                                    layout_.lanes);
  }
  [[nodiscard]] bool is_broad() const { return sampled_ || queue.size() > broad_size(); }

  void add_neighbours(Index node) {
    for (std::size_t axis = 0; axis < 3; axis += axis_step_) {
      add_if_later(node - tile_.stride[axis], node);
      add_if_later(node + tile_.stride[axis], node);
    }
  }

  /// Queues the nodes on `faces` whose neighbour in the halo is earlier. A neighbour earlier than
  /// `since` was already known at the last visit, and is passed over.
  void add_entries(const Rows& rows, unsigned faces, double since) {
    const Real* const times = tile_.times;
    for (; faces != 0; faces &= faces - 1) {
      const auto face = static_cast<std::size_t>(std::countr_zero(faces));
      const Rows layer = rows.layer(face, 0);
      const Index across = rows.across(face);
      layer.for_each_row([&](Index first, Index /*storage*/) {
        for (Index node = first; node < first + layer.extent[2]; ++node) {
          const Real halo = -times[node + across];
          if (halo < times[node] && halo >= since)
            queue.push_if(true, static_cast<std::int32_t>(node));
        }
      });
    }
  }

  /// The nodes that a sweep had passed when a neighbour fell below them.
  void add_overtaken(const SweepOutcome& outcome, AxisSet flipped) {
    const std::size_t count = outcome.overtaking.size();
    if (count == 0) return;
    sampled_ = 2 * count > broad_size();
    Index3 last = {tile_.extent[0] - 1, tile_.extent[1] - 1,
                   (tile_.extent[2] - 1) | (layout_.lanes - 1)};
    Index3 stride = tile_.stride;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (contains(flipped, axis)) {
        stride[axis] = -stride[axis];
      } else {
        last[axis] = 0;
      }
    }
    const Index corner = tile_.offset(last);
    for (std::size_t next = 0; next < count;
         next += sampled_ && !queue.empty() ? 1 + count / samples : 1) {
      const Overtaking& found = outcome.overtaking[next];
      const Index3 at = layout_.first_node(found.vector);
      const Index first = corner + at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
      for (std::uint32_t lanes = found.lanes; lanes != 0; lanes &= lanes - 1) {
        const Index node = first + std::countr_zero(lanes) * (stride[2] - stride[0]);
        for (std::size_t axis = 0; axis < 3; axis += axis_step_)
          add_if_later(node - stride[axis], node);
      }
    }
    sampled_ = sampled_ && !queue.empty();
  }

  /// Empties the front, and returns the axes to flip for the sweep that suits most of it.
  AxisSet take_direction() {
    std::array<int, 8> votes{};
    for (std::size_t next = 0; next < queue.size(); next += 1 + queue.size() / samples) {
      ++votes[direction_at(tile_.times + queue[next])];
    }
    queue.clear();
    sampled_ = false;
    return static_cast<AxisSet>(std::ranges::max_element(votes) - votes.begin());
  }

  NodeQueue queue;

 private:
  static constexpr std::size_t samples = 16;

  /// The axes on which the front at a node travels from high to low.
  [[nodiscard]] AxisSet direction_at(const Real* node) const {
    const Real* earliest = node;
    for (std::size_t axis = 0; axis < 3; axis += axis_step_) {
      for (const Real* next : {node - tile_.stride[axis], node + tile_.stride[axis]}) {
        earliest = std::abs(*next) < std::abs(*earliest) ? next : earliest;
      }
    }
    AxisSet flipped = 0;
    for (std::size_t axis = 0; axis < 3; axis += axis_step_) {
      const Index stride = tile_.stride[axis];
      // The node's own neighbours are often unreached or out of date. Those of its earliest
      // neighbour are not, so they give the direction across the other axes.
      const Real* const at = std::abs(earliest - node) == stride ? node : earliest;
      flipped |= static_cast<AxisSet>(std::abs(at[stride]) < std::abs(at[-stride])) << axis;
    }
    return flipped;
  }

  /// Closed nodes are negative, and so never later.
  void add_if_later(Index node, Index than) {
    queue.push_if(tile_.times[node] > std::abs(tile_.times[than]), static_cast<std::int32_t>(node));
  }

  const PlainTile<Real>& tile_;
  const SkewedLayout& layout_;
  std::size_t axis_step_;
  bool sampled_ = false;
};

}  // namespace amarch::solver
