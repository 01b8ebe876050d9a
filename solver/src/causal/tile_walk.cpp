#include "causal/tile_walk.hpp"

#include <algorithm>

namespace amarch::solver {

TileWalk::TileWalk(const Storage& storage, const Tiling& tiling, Links* links,
                   unsigned onward_shift)
    : storage_(storage),
      links_(links),
      onward_shift_(onward_shift),
      indices_(static_cast<std::size_t>(Box{{}, tiling.shape()}.size()) + ReadyNodes::padding),
      ready_links_(indices_.size()) {
  for (FaceSet faces = 0; faces < moves_.size(); ++faces) {
    Moves& moves = moves_[faces];
    for_each_face(
        faces, [&](std::size_t face) { moves.steps[moves.count++] = storage.step_across(face); });
  }
}

void TileWalk::send(Index node, FaceSet leaving) {
  for_each_face(leaving,
                [&](std::size_t face) { outbox[face].push_back(storage_.across(node, face)); });
}

/// Tells the neighbours of a batch that it is done, and returns the queue's new end.
template <std::size_t Dims>
[[gnu::noinline]] std::size_t TileWalk::pass_on(const ReadyNodes batch, Queue queue) {
  const unsigned onward_shift = onward_shift_;
  for (std::size_t slot = 0; slot < batch.count; ++slot) {
    const Index node = batch.indices[slot];
    const FaceSet onward = (batch.links[slot] >> onward_shift) & all_faces;
    const FaceSet leaving = onward & (batch.links[slot] >> tile_face_shift);
    const Moves& moves = moves_[onward ^ leaving];
    // Most nodes are waited for once on each axis. To spare a branch, the others count themselves
    // down instead, from 0 to a high count that never comes back to it.
#pragma GCC unroll 3
    for (std::size_t move = 0; move < Dims; ++move) queue.count_down(node + moves.steps[move]);
    if (moves.count <= Dims && leaving == 0) [[likely]]
      continue;
    for (std::size_t move = Dims; move < moves.count; ++move)
      queue.count_down(node + moves.steps[move]);
    send(node, leaving);
  }
  return queue.end;
}

void TileWalk::in_fronts(const Notices& notices, const FrontKernel& kernel) {
  Queue queue = set_free(notices);
  for (std::size_t next = 0; next < queue.end;) {
    std::fill_n(queue.indices + queue.end, ReadyNodes::padding, queue.indices[next]);
    std::fill_n(queue.ready_links + queue.end, ReadyNodes::padding, queue.ready_links[next]);
    const ReadyNodes batch = {queue.indices + next, queue.ready_links + next,
                              std::min(queue.end - next, ReadyNodes::most)};
    kernel(batch);
    queue.end = storage_.is_volume() ? pass_on<3>(batch, queue) : pass_on<2>(batch, queue);
    next += batch.count;
  }
}

}  // namespace amarch::solver
