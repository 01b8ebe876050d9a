#include "causal/tile_walk.hpp"

namespace amarch::solver {

TileWalk::TileWalk(const Storage& storage, const Tiling& tiling, Links* links,
                   unsigned onward_shift)
    : storage_(storage),
      links_(links),
      onward_shift_(onward_shift),
      indices_(static_cast<std::size_t>(Box{{}, tiling.shape()}.size()) + 1),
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

}  // namespace amarch::solver
