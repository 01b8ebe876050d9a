#pragma once

#include <amarch/problem.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/random.hpp"

namespace amarch::cli {

/// Rooms on a lattice, with exactly one route between any two. The grid's corners are in rooms.
class Maze {
 public:
  Maze(const Node& extents, std::int64_t corridor, Random random);

  [[nodiscard]] bool is_open(const Node& node) const;

 private:
  [[nodiscard]] std::size_t index_of(const Node& room) const;
  void open_doors(Random random);

  std::int64_t corridor_;
  std::int64_t pitch_;  // a corridor and a wall
  Node rooms_ = {};
  std::vector<std::uint8_t> doors_;  // bit k: open to the next room along axis k
};

}  // namespace amarch::cli
