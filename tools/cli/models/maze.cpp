#include "models/maze.hpp"

#include <algorithm>

namespace amarch::cli {

Maze::Maze(const Node& extents, std::int64_t corridor, Random random)
    : corridor_(corridor), pitch_(corridor + std::max<std::int64_t>(corridor / 4, 1)) {
  for (std::size_t axis = 0; axis < 3; ++axis) rooms_[axis] = (extents[axis] + pitch_ - 1) / pitch_;
  doors_.resize(static_cast<std::size_t>(rooms_[0] * rooms_[1] * rooms_[2]));
  open_doors(random);
}

bool Maze::is_open(const Node& node) const {
  Node room = {};
  int walls = 0;
  unsigned door = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    room[axis] = node[axis] / pitch_;
    if (node[axis] % pitch_ >= corridor_ && room[axis] + 1 < rooms_[axis]) {
      ++walls;
      door = 1U << axis;
    }
  }
  return walls == 0 || (walls == 1 && (doors_[index_of(room)] & door) != 0);
}

std::size_t Maze::index_of(const Node& room) const {
  return static_cast<std::size_t>((room[0] * rooms_[1] + room[1]) * rooms_[2] + room[2]);
}

// A random depth-first search, which makes long winding corridors.
void Maze::open_doors(Random random) {
  struct Step {
    Node room;
    std::size_t axis;
  };
  std::vector<bool> visited(doors_.size());
  std::vector<Node> path = {Node{}};
  std::vector<Step> steps;
  for (std::int64_t turn = 0; !path.empty(); ++turn) {
    const Node room = path.back();
    visited[index_of(room)] = true;

    steps.clear();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const int direction : {-1, 1}) {
        Node next = room;
        next[axis] += direction;
        if (next[axis] >= 0 && next[axis] < rooms_[axis] && !visited[index_of(next)])
          steps.push_back({next, axis});
      }
    }
    if (steps.empty()) {
      path.pop_back();
      continue;
    }
    const Step step = steps[random[turn].below(steps.size())];
    doors_[index_of(std::min(room, step.room))] |= 1U << step.axis;
    path.push_back(step.room);
  }
}

}  // namespace amarch::cli
