// The order of arrival, stored as one word for each node.
//
// A node's links say which of its neighbours came before it and which after. A link joins a node to
// a strictly earlier one, so the links form a graph without cycles, and every way of following it
// computes the same values.
//
//   bits 28-31   how many neighbours the node still waits for; it is ready at 0
//   bit  25      a front reached the node; if not, it has no links to other nodes
//   bit  24      the node is a seed that keeps its time, and has no earlier neighbours
//   bits 18-23   for each face: it is also a face of the node's tile
//   bits 12-17   for each face: the neighbour is later
//   bits  0-5    for each face: the neighbour is earlier
//
// The count is at the top so that one subtraction counts down, and `links < one_waiting` tests it.
#pragma once

#include <cstdint>

namespace amarch::solver {

using Links = std::uint32_t;

inline constexpr unsigned earlier_shift = 0;
inline constexpr unsigned later_shift = 12;
inline constexpr unsigned tile_face_shift = 18;
inline constexpr Links all_faces = 63;
inline constexpr Links kept_flag = 1U << 24U;
inline constexpr Links reached_flag = 1U << 25U;
inline constexpr Links one_waiting = 1U << 28U;

}  // namespace amarch::solver
