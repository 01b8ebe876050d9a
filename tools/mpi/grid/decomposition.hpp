#pragma once

#include <amarch/internal/box.hpp>

#include <cstddef>
#include <optional>

namespace amarch::mpi {

/// The grid cut into one subdomain for each rank, in C order. The same on every rank.
class Decomposition {
 public:
  /// Of the problem, only the geometry and the point sources count. Throws if the grid has too few
  /// nodes to leave `thinnest` between cuts.
  Decomposition(const Problem& problem, int ranks, unsigned threads_each, std::int64_t thinnest);

  /// The number of subdomains along each axis.
  [[nodiscard]] const Node& counts() const { return subdomains_.extent; }

  [[nodiscard]] Box subdomain(int rank) const;

  /// Side 2 * axis is the low one.
  [[nodiscard]] std::optional<int> neighbour(int rank, std::size_t side) const;

 private:
  Box grid_;
  Box subdomains_;
};

}  // namespace amarch::mpi
