#pragma once

#include <amarch/internal/heap.hpp>

#include "geometry/points.hpp"

namespace amarch::solver {

template <class Real>
struct WaitingNode {
  Real priority;
  Index index;
};

template <class Real>
using NodeHeap = runtime::Heap<WaitingNode<Real>>;

}  // namespace amarch::solver
