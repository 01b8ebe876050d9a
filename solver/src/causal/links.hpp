// The order of arrival, as a few bits for each node.
//
// A node's links say which of its neighbours came before it and which after. A link joins a node to
// a strictly earlier one, so the links form a graph without cycles, and every way of following it
// computes the same values. They are kept by *segments*, which are up to 64 nodes of a row, so that
// one operation on a word can tell which of those nodes are ready.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// A bit for each node of a segment, the first lowest.
using NodeSet = std::uint64_t;
inline constexpr Index segment_size = 64;

/// For each face, the nodes that are linked across it.
using FaceLinks = std::array<NodeSet, face_count>;

enum class Pass { forward, backward };

struct Links {
  /// Those that a pass waits for.
  [[nodiscard]] const FaceLinks& before(Pass pass) const {
    return pass == Pass::forward ? earlier : later;
  }
  [[nodiscard]] const FaceLinks& after(Pass pass) const {
    return pass == Pass::forward ? later : earlier;
  }

  /// The others have no links.
  NodeSet reached;
  /// The seeds that keep their times, and have no earlier neighbours.
  NodeSet kept;
  FaceLinks earlier;
  FaceLinks later;
};

/// Numbers the segments in the order of memory.
class Segments {
 public:
  explicit Segments(const Storage& storage)
      : rows_(storage.extent[1]),
        per_row_(ceil_div(storage.extent[2], segment_size)),
        size_(storage.extent[0] * rows_ * per_row_) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index of(const Index3& at) const {
    return (at[0] * rows_ + at[1]) * per_row_ + at[2] / segment_size;
  }
  static NodeSet bit_of(const Index3& at) { return NodeSet{1} << (at[2] % segment_size); }

 private:
  Index rows_;
  Index per_row_;
  Index size_;
};

struct NodeRange {
  Index first;
  Index end;
};

/// Removes the lowest run of neighbouring members from a set that has some.
inline NodeRange take_range(NodeSet& nodes) {
  const NodeSet beyond = nodes + (nodes & -nodes);
  const NodeRange range = {std::countr_zero(nodes), std::countr_zero(beyond)};
  nodes &= beyond;
  return range;
}

}  // namespace amarch::solver
