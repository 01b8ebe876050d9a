// The ordered pass through any tile: Kahn's topological sort, in batches.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "causal/linked_field.hpp"

namespace amarch::solver {

template <class Real>
class QueuePass {
 public:
  QueuePass(const LinkedField<Real>& field, Outbox& outbox)
      : field_(field), outbox_(outbox), stride_(field.inputs.storage.stride) {
    const Index3& shape = field.tiling.shape();
    const auto room = static_cast<std::size_t>(shape[0] * shape[1] * shape[2]) + NodeBatch::padding;
    indices_.resize(room);
    words_.resize(room);
    for (std::size_t face = 0; face < face_count; ++face) {
      const Index sign = is_high(face) ? 1 : -1;
      const std::size_t axis = axis_of_face(face);
      moves_[face] = {sign * stride_[axis], static_cast<std::uint64_t>(sign)
                                                << (32 + packed_shift(axis))};
    }
  }

  /// Does every node that the notices set free, directly or not, and returns how many.
  Index visit(const Tile& tile, std::span<const PackedNode> notices, bool first_visit) {
    const Index start = field_.inputs.storage.site(tile.origin).index;
    if (first_visit) field_.prefetch(tile);
    Queue queue = {indices_.data(), words_.data(), field_.links};
    for (const PackedNode node : notices) {
      Index index = start;
      for (std::size_t axis = 0; axis < 3; ++axis)
        index += ((node >> packed_shift(axis)) & packed_mask) * stride_[axis];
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

  Queue finish_batch(Queue queue) {
    Real* const times = field_.times;
    const Index* const indices = batch_.indices;
    const std::uint64_t* const words = batch_.words;
    for (std::size_t slot = 0, count = batch_.count; slot < count; ++slot) {
      const Index index = indices[slot];
      const std::uint64_t place = words[slot] >> 32U << 32U;
      const Real time = stored_time<Real>(batch_.time[slot], batch_.floor[slot]);
      times[index] = time;

      const std::uint64_t faces = batch_.waiting_faces[slot];
      for (std::uint64_t inside = faces & all_faces; inside != 0; inside &= inside - 1) {
        const Move& move = moves_[static_cast<std::size_t>(std::countr_zero(inside))];
        queue.release(index + move.index, place + move.place);
      }
      if (faces > all_faces)
        outbox_.notify(faces >> beyond_shift, static_cast<PackedNode>(place >> 32U), time);
    }
    return queue;
  }

  const LinkedField<Real> field_;
  Outbox& outbox_;
  const Index3 stride_;
  std::array<Move, face_count> moves_ = {};
  std::vector<Index> indices_;
  std::vector<std::uint64_t> words_;
  NodeBatch batch_;
};

}  // namespace amarch::solver
