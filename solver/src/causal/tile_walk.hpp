// One worker's way through a tile: Kahn's topological sort, from the nodes that it has heard about.
#pragma once

#include <amarch/buffer.hpp>

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "causal/links.hpp"
#include "geometry/tiling.hpp"

namespace amarch::solver {

/// Nodes that each have one neighbour less to wait for.
using Notices = std::vector<Index>;

/// A walk does every node that the notices set free, directly or not.
class TileWalk {
 public:
  /// `onward_shift` is that of the links to the neighbours that wait for a node.
  TileWalk(const Storage& storage, const Tiling& tiling, Links* links, unsigned onward_shift);

  /// Depth first, for a `kernel(node, links)` that does little but load. The next node of a row
  /// does not pass through the stack, so the CPU can run ahead along the row. The kernel is
  /// inlined, because both it and the walk wait on the node before, and can do so at the same time.
  template <class Kernel>
  [[gnu::flatten]] void along_rows(const Notices& notices, const Kernel kernel) {
    constexpr FaceSet forth = 1U << face_of(2, true);
    constexpr FaceSet back = 1U << face_of(2, false);
    const unsigned onward_shift = onward_shift_;
    Stack stack = set_free(notices);
    while (stack.end > 0) {
      Index node = stack.indices[--stack.end];
      for (Links own = stack.ready_links[stack.end]; own < one_waiting;
           own = stack.links[node] -= one_waiting) {
        kernel(node, own);
        const FaceSet onward = (own >> onward_shift) & all_faces;
        const FaceSet leaving = onward & (own >> tile_face_shift);
        if (leaving != 0) [[unlikely]]
          send(node, leaving);
        const FaceSet within = onward ^ leaving;
        const FaceSet along = (within & forth) != 0 ? forth : within & back;
        const Moves& moves = moves_[within ^ along];
        for (std::size_t move = 0; move < moves.count; ++move)
          stack.count_down(node + moves.steps[move]);
        if (along == forth) {
          ++node;
        } else if (along == back) {
          --node;
        } else {
          break;
        }
      }
    }
  }

  /// For the neighbour across each face. The caller delivers and clears them.
  std::array<Notices, face_count> outbox;

 private:
  /// The nodes set free and not yet done. A local, which the stores cannot alias.
  struct Stack {
    void count_down(Index node) {
      const Links left = links[node] -= one_waiting;
      indices[end] = node;
      ready_links[end] = left;
      end += left < one_waiting ? 1 : 0;
    }

    Index* indices;
    Links* ready_links;
    Links* links;
    std::size_t end = 0;
  };

  /// From a node to its neighbours across some faces.
  struct Moves {
    std::array<Index, face_count> steps = {};
    std::size_t count = 0;
  };

  Stack set_free(const Notices& notices) {
    Stack stack = {indices_.data(), ready_links_.data(), links_};
    for (const Index node : notices) stack.count_down(node);
    return stack;
  }

  [[gnu::noinline]] void send(Index node, FaceSet leaving);

  const Storage& storage_;
  Links* links_;
  unsigned onward_shift_;
  std::array<Moves, all_faces + 1> moves_;
  Buffer<Index> indices_;
  Buffer<Links> ready_links_;
};

/// Walks a tile with some kernel. Workers call it at the same time.
using WalkTile = std::function<void(TileWalk&, const Notices&)>;

}  // namespace amarch::solver
