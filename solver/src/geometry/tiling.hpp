#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "geometry/storage.hpp"

namespace amarch::solver {

struct Tile {
  Index id;
  Index3 origin;
  /// Smaller than the tiling's shape at the far edges of the grid.
  Index3 extent;

  /// The first node on a face.
  [[nodiscard]] Index3 corner_on(std::size_t face) const {
    Index3 corner = origin;
    if (is_high(face)) corner[axis_of_face(face)] += extent[axis_of_face(face)] - 1;
    return corner;
  }
};

/// The faces beyond which the grid starts again at its far edge.
inline FaceSet wrapping_faces(const Storage& storage, const Tile& tile) {
  FaceSet faces = 0;
  for (std::size_t face = 0; storage.periodic != 0 && face < face_count; ++face)
    if (wraps(face, tile.corner_on(face), storage.extent, storage.periodic)) faces |= 1U << face;
  return faces;
}

class Tiling {
 public:
  /// Of the grid's owned nodes, which are no fewer than `shape` on any axis.
  Tiling(const Storage& storage, const Index3& shape)
      : storage_extent_(storage.extent),
        owned_(storage.owned),
        shape_(shape),
        periodic_(storage.periodic) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      counts_[axis] = ceil_div(owned_.extent[axis], shape[axis]);
    stride_ = {counts_[1] * counts_[2], counts_[2], 1};
    for (std::size_t face = 0; face < face_count; ++face)
      across_[face] = outward(face) * stride_[axis_of_face(face)];
    has_ghosts_ = owned_.extent != storage_extent_;
  }

  [[nodiscard]] const Index3& shape() const { return shape_; }
  [[nodiscard]] Index size() const { return counts_[0] * stride_[0]; }

  [[nodiscard]] Index id_at(const Index3& node) const {
    Index id = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      id += quick_quotient(node[axis] - owned_.first[axis], shape_[axis]) * stride_[axis];
    return id;
  }

  [[nodiscard]] Tile tile(Index id) const {
    Tile tile{id, place_of(id), {}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      tile.origin[axis] = owned_.first[axis] + tile.origin[axis] * shape_[axis];
      tile.extent[axis] = std::min(shape_[axis], owned_.end(axis) - tile.origin[axis]);
    }
    return tile;
  }

  /// Calls `visit(id, faces)` for each tile, with the faces on which it has a neighbour.
  template <class Visit>
  void for_each_tile(const Visit& visit) const {
    Index id = 0;
    Box{{}, counts_}.for_each([&](const Index3& at) {
      FaceSet faces = 0;
      for (std::size_t face = 0; face < face_count; ++face)
        faces |= static_cast<FaceSet>(nodes_beyond(face, at, counts_) > 0 ||
                                      wraps(face, at, counts_, periodic_))
                 << face;
      visit(id++, faces);
    });
  }

  /// The neighbour across a face that has one.
  [[nodiscard]] Index across(Index id, std::size_t face) const {
    if (periodic_ == 0) [[likely]]
      return id + across_[face];
    return id + move_across(face, place_of(id), counts_, periodic_) * stride_[axis_of_face(face)];
  }

  /// The faces beyond which lie another subdomain's nodes.
  [[nodiscard]] FaceSet ghost_faces(const Tile& tile) const {
    FaceSet faces = 0;
    for (std::size_t face = 0; has_ghosts_ && face < face_count; ++face) {
      const auto beyond = node_across(face, tile.corner_on(face), storage_extent_);
      if (beyond && !owned_.contains(*beyond)) faces |= 1U << face;
    }
    return faces;
  }

 private:
  [[nodiscard]] Index3 place_of(Index id) const {
    const Index first = quick_quotient(id, stride_[0]);
    const Index within = id - first * stride_[0];
    const Index middle = counts_[1] > 1 ? quick_quotient(within, stride_[1]) : 0;
    return {first, middle, within - middle * stride_[1]};
  }

  Index3 storage_extent_;
  Box owned_;
  Index3 shape_;
  AxisSet periodic_;
  Index3 counts_{};
  Index3 stride_{};
  std::array<Index, face_count> across_{};
  bool has_ghosts_;
};

}  // namespace amarch::solver
