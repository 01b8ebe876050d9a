#pragma once

#include <amarch/problem.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

namespace amarch {

/// A rectangle of nodes. Axes beyond the grid's have the one node 0.
struct Box {
  Node first = {};
  Node extent = {1, 1, 1};

  static Box whole(std::span<const std::int64_t> shape) {
    Box box;
    std::ranges::copy(shape, box.extent.begin());
    return box;
  }

  bool operator==(const Box&) const = default;

  [[nodiscard]] std::int64_t end(std::size_t axis) const { return first[axis] + extent[axis]; }
  [[nodiscard]] std::int64_t size() const { return extent[0] * extent[1] * extent[2]; }

  [[nodiscard]] bool contains(const Node& node) const {
    for (std::size_t axis = 0; axis < 3; ++axis)
      if (node[axis] < first[axis] || node[axis] >= end(axis)) return false;
    return true;
  }

  /// A node's place in an array that covers the box in C order, and the reverse.
  [[nodiscard]] std::int64_t index(const Node& node) const {
    return ((node[0] - first[0]) * extent[1] + node[1] - first[1]) * extent[2] + node[2] - first[2];
  }
  [[nodiscard]] Node node(std::int64_t index) const {
    const std::int64_t row = index / extent[2];
    return {first[0] + row / extent[1], first[1] + row % extent[1], first[2] + index % extent[2]};
  }

  /// The part at one position on an axis, which may also be outside the box.
  [[nodiscard]] Box layer(std::size_t axis, std::int64_t position) const {
    Box part = *this;
    part.first[axis] = position;
    part.extent[axis] = 1;
    return part;
  }

  /// Its size is 0 if there is none.
  [[nodiscard]] Box overlap(const Box& other) const {
    Box both;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      both.first[axis] = std::max(first[axis], other.first[axis]);
      const std::int64_t last = std::min(end(axis), other.end(axis));
      both.extent[axis] = std::max<std::int64_t>(0, last - both.first[axis]);
    }
    return both;
  }

  /// In C order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::int64_t i = first[0]; i < end(0); ++i)
      for (std::int64_t j = first[1]; j < end(1); ++j)
        for (std::int64_t k = first[2]; k < end(2); ++k) visit(Node{i, j, k});
  }
};

/// The part of a grid that one of several processes solves.
struct Subdomain {
  Box owned;
  /// Replaces each value by the least that any subdomain gives in its place. Every subdomain makes
  /// the same calls in the same order. Only snapping, factoring and receivers need it.
  std::function<void(std::span<double>)> take_least = {};
  std::int64_t ghost_layers = 1;
};

/// A subdomain of a grid together with its ghost layers.
inline Box held(Box owned, std::span<const std::int64_t> shape, std::int64_t layers = 1) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    owned.first[axis] -= layers;
    owned.extent[axis] += 2 * layers;
  }
  return owned.overlap(Box::whole(shape));
}

}  // namespace amarch
