#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "geometry/storage.hpp"

namespace amarch::solver {

struct Tile {
  Index id;
  Index3 origin;
  /// Smaller than the tiling's shape at the far edges of the grid.
  Index3 extent;
};

class Tiling {
 public:
  /// Of the grid's owned nodes, which are no fewer than `shape` on any axis.
  Tiling(const Storage& storage, const Index3& shape)
      : storage_extent_(storage.extent), owned_(storage.owned), shape_(shape) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      counts_[axis] = ceil_div(owned_.extent[axis], shape[axis]);
    stride_ = {counts_[1] * counts_[2], counts_[2], 1};
  }

  [[nodiscard]] const Index3& shape() const { return shape_; }
  [[nodiscard]] Index size() const { return counts_[0] * stride_[0]; }

  [[nodiscard]] Index id_at(const Index3& node) const {
    Index id = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
      id += (node[axis] - owned_.first[axis]) / shape_[axis] * stride_[axis];
    return id;
  }

  [[nodiscard]] Tile tile(Index id) const {
    Tile tile{id, {id / stride_[0], id % stride_[0] / stride_[1], id % stride_[1]}, {}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      tile.origin[axis] = owned_.first[axis] + tile.origin[axis] * shape_[axis];
      tile.extent[axis] = std::min(shape_[axis], owned_.end(axis) - tile.origin[axis]);
    }
    return tile;
  }

  [[nodiscard]] std::optional<Index> neighbour(const Tile& tile, std::size_t face) const {
    const std::size_t axis = axis_of_face(face);
    if (is_high(face) ? tile.origin[axis] + tile.extent[axis] == owned_.end(axis)
                      : tile.origin[axis] == owned_.first[axis]) {
      return std::nullopt;
    }
    return tile.id + (is_high(face) ? stride_[axis] : -stride_[axis]);
  }

  /// Whether there are nodes beyond the face: a neighbour's, or ghosts.
  [[nodiscard]] bool has_halo(const Tile& tile, std::size_t face) const {
    Index3 on_face = tile.origin;
    if (is_high(face)) on_face[axis_of_face(face)] += tile.extent[axis_of_face(face)] - 1;
    return nodes_beyond(face, on_face, storage_extent_) > 0;
  }

 private:
  Index3 storage_extent_;
  Box owned_;
  Index3 shape_;
  Index3 counts_{};
  Index3 stride_{};
};

}  // namespace amarch::solver
