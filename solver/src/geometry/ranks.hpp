#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "geometry/grid.hpp"
#include "support/float_bits.hpp"

namespace amarch::solver {

/// The processes that share a grid, with a subdomain each. They meet only in calls that take this,
/// and so must all make those calls, in the same order.
class Ranks {
 public:
  static Ranks alone() { return {}; }
  /// The subdomain, if there is one, outlives it.
  Ranks(const Grid& grid, const std::optional<Subdomain>& subdomain)
      : take_least_(subdomain && !grid.is_whole() ? &subdomain->take_least : nullptr) {}

  /// Waits for the others, and replaces each value by the least that any has in its place.
  // NOLINTNEXTLINE(readability-make-member-function-const): no getter is to call it
  void agree_on_least(std::span<double> values) {
    if (take_least_ != nullptr && !values.empty()) (*take_least_)(values);
  }

 private:
  Ranks() = default;
  const decltype(Subdomain::take_least)* take_least_ = nullptr;
};

/// Takes walks across the grid to their ends, handing each from subdomain to subdomain, so that its
/// result has the same bits however the grid is cut.
///
/// A `Walk` is made of doubles alone. It has the node that it is `at`, and `has_ended()`.
/// `advance(walk)` must move it until it ends or leaves the owned nodes.
template <class Walk, class Advance>
void relay(const Grid& grid, Ranks ranks, std::span<Walk> walks, const Advance& advance) {
  if (grid.is_whole()) {
    for (Walk& walk : walks) advance(walk);
    return;
  }
  using Words = std::array<double, sizeof(Walk) / sizeof(double)>;
  std::vector<std::size_t> under_way(walks.size());
  std::iota(under_way.begin(), under_way.end(), 0);
  while (!under_way.empty()) {
    std::vector<double> shared(under_way.size() * Words().size(), infinity<double>);
    const auto words_of = [&](std::size_t next) { return &shared[next * Words().size()]; };
    for (std::size_t next = 0; next < under_way.size(); ++next) {
      Walk& walk = walks[under_way[next]];
      if (!grid.owned.contains(nearest_node(walk.at))) continue;
      advance(walk);
      std::ranges::copy(std::bit_cast<Words>(walk), words_of(next));
    }
    ranks.agree_on_least(shared);
    for (std::size_t next = 0; next < under_way.size(); ++next) {
      Words words;
      std::copy_n(words_of(next), words.size(), words.begin());
      walks[under_way[next]] = std::bit_cast<Walk>(words);
    }
    std::erase_if(under_way, [&](std::size_t walk) { return walks[walk].has_ended(); });
  }
}

}  // namespace amarch::solver
