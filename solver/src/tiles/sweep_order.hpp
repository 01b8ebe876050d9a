// The order in which a sweep updates its vectors.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// The slots of a box of vectors by anti-diagonals, where each step on the first axis counts as
/// `lag` steps. Each stands more than `overlap` places after the neighbours that it follows.
/// The slot `closed` fills the gaps that this leaves, and at least the last `overlap` places,
/// up to a multiple of that.
template <class SlotOf>
std::vector<std::uint32_t> sweep_order(const Index3& shape, Index lag, std::size_t overlap,
                                       Index closed, const SlotOf& slot_of) {
  const auto filler = static_cast<std::uint32_t>(closed);
  std::vector<std::uint32_t> order;
  order.reserve(static_cast<std::size_t>(2 * shape[0] * shape[1] * shape[2]));
  // For each row, the first place where a node that follows its latest may stand. A diagonal is
  // taken from its last row to its first, so the rows before a node still hold the last diagonal's.
  std::vector<std::size_t> ready(static_cast<std::size_t>((shape[0] + 1) * (shape[1] + 1)));
  for (Index sum = 0; sum < (shape[0] - 1) * lag + shape[1] + shape[2] - 1; ++sum) {
    for (Index i = std::min(quick_quotient(sum, lag), shape[0] - 1);
         i >= 0 && sum - i * lag < shape[1] + shape[2] - 1; --i) {
      const Index rest = sum - i * lag;
      for (Index j = std::min(rest, shape[1] - 1); j >= 0 && rest - j < shape[2]; --j) {
        std::size_t* const own = &ready[static_cast<std::size_t>((i + 1) * (shape[1] + 1) + j + 1)];
        order.resize(std::max({order.size(), own[0], own[-1], own[-shape[1] - 1]}), filler);
        order.push_back(static_cast<std::uint32_t>(slot_of(Index3{i, j, rest - j})));
        *own = order.size() + overlap;
      }
    }
  }
  order.resize(((order.size() - 1) / overlap + 2) * overlap, filler);
  return order;
}

}  // namespace amarch::solver
