// One worker's share of an ordered pass: Kahn's topological sort within a tile, in batches.
//
// A node's links are used only by the worker that holds its tile, and its time is read from other
// tiles only once it is done. Word of that passes through the tiles' locks.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "float_bits.hpp"
#include "refine/kernels.hpp"

namespace amarch::solver {

template <class Real>
struct LinkedField {
  RefineInputs<Real> inputs;
  RefineKernels<Real> kernels;
  const Tiling& tiling;
  Real* times;
  Links* links;
};

/// The nodes of a tile that each have one earlier neighbour less to wait for.
struct Notices {
  std::vector<Local> nodes;
  double earliest = infinity<double>;
};

template <class Real>
class TilePass {
 public:
  explicit TilePass(const LinkedField<Real>& field)
      : field_(field), stride_(field.inputs.grid.stride) {
    const Index3& shape = field.tiling.shape();
    const auto room = static_cast<std::size_t>(shape[0] * shape[1] * shape[2]) + NodeBatch::padding;
    indices_.resize(room);
    words_.resize(room);
    for (std::size_t face = 0; face < face_count; ++face) {
      const Index sign = is_high(face) ? 1 : -1;
      const std::size_t axis = axis_of_face(face);
      moves_[face] = {sign * stride_[axis], static_cast<std::uint64_t>(sign)
                                                << (32 + local_shift(axis))};
    }
  }

  /// Does every node that the notices set free, directly or not, and returns how many.
  Index visit(const Tile& tile, std::span<const Local> notices, bool first_visit) {
    const Index start = field_.inputs.grid.site(tile.origin).index;
    if (first_visit) prefetch(start, tile.extent);
    Queue queue = {indices_.data(), words_.data(), field_.links};
    for (const Local node : notices) {
      Index index = start;
      for (std::size_t axis = 0; axis < 3; ++axis)
        index += ((node >> local_shift(axis)) & local_mask) * stride_[axis];
      queue.release(index, std::uint64_t{node} << 32U);
    }
    for (std::size_t next = 0; next < queue.end; next += batch_.count) {
      std::fill_n(queue.indices + queue.end, NodeBatch::padding, queue.indices[next]);
      std::fill_n(queue.words + queue.end, NodeBatch::padding, queue.words[next]);
      batch_.indices = queue.indices + next;
      batch_.words = queue.words + next;
      batch_.count = std::min(queue.end - next, NodeBatch::capacity);
      field_.kernels.update(field_.inputs, tile, batch_);
      queue = finish_batch(queue);
    }
    return static_cast<Index>(queue.end);
  }

  /// By face. The caller delivers and clears them.
  std::array<Notices, face_count> outgoing;

 private:
  /// The nodes set free in this visit, in that order. A local, which the stores cannot alias.
  struct Queue {
    void release(Index index, std::uint64_t place) {
      const Links left = links[index] -= one_waiting;
      indices[end] = index;
      words[end] = place | left;
      end += left < one_waiting ? 1 : 0;
    }

    Index* indices;
    std::uint64_t* words;
    Links* links;
    std::size_t end = 0;
  };

  struct Move {
    Index index;
    std::uint64_t place;
  };

  /// A front crosses too many rows at once for the hardware to see the pattern.
  [[gnu::always_inline]] void prefetch(Index start, const Index3& extent) const {
    for (Index i = 0; i < extent[0]; ++i) {
      for (Index j = 0; j < extent[1]; ++j) {
        const Index row = start + i * stride_[0] + j * stride_[1];
        for (Index node = row; node < row + extent[2]; node += 8) {
          __builtin_prefetch(field_.times + node, 0, 2);
          __builtin_prefetch(field_.inputs.speeds.address(node), 0, 2);
          __builtin_prefetch(field_.links + node, 0, 2);
        }
      }
    }
  }

  Queue finish_batch(Queue queue) {
    Real* const times = field_.times;
    const Index* const indices = batch_.indices;
    const std::uint64_t* const words = batch_.words;
    for (std::size_t slot = 0, count = batch_.count; slot < count; ++slot) {
      const Index index = indices[slot];
      const std::uint64_t place = words[slot] >> 32U << 32U;
      // Every node stays later than some neighbour, so that rays find no false source.
      const auto floor = static_cast<Real>(batch_.floor[slot]);
      auto time = static_cast<Real>(batch_.time[slot]);
      if (!(time > floor)) [[unlikely]]
        time = successor(floor);
      times[index] = time;

      const std::uint64_t faces = batch_.waiting_faces[slot];
      for (std::uint64_t inside = faces & all_faces; inside != 0; inside &= inside - 1) {
        const Move& move = moves_[static_cast<std::size_t>(std::countr_zero(inside))];
        queue.release(index + move.index, place + move.place);
      }
      if (faces > all_faces) notify(faces >> beyond_shift, static_cast<Local>(place >> 32U), time);
    }
    return queue;
  }

  void notify(std::uint64_t faces, Local from, double time) {
    for (; faces != 0; faces &= faces - 1) {
      const auto face = static_cast<std::size_t>(std::countr_zero(faces));
      const std::size_t axis = axis_of_face(face);
      const auto across = static_cast<Local>(is_high(face) ? 0 : field_.tiling.shape()[axis] - 1);
      Notices& notices = outgoing[face];
      notices.nodes.push_back((from & ~(local_mask << local_shift(axis))) |
                              (across << local_shift(axis)));
      notices.earliest = std::min(notices.earliest, time);
    }
  }

  const LinkedField<Real> field_;
  const Index3 stride_;
  std::array<Move, face_count> moves_ = {};
  std::vector<Index> indices_;
  std::vector<std::uint64_t> words_;
  NodeBatch batch_;
};

}  // namespace amarch::solver
