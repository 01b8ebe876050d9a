#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "geometry/storage.hpp"

namespace amarch::solver {

/// The distance from one point source, which a factored scheme takes out of the times.
///
/// Every kernel reads a node's offsets from these tables. If their rounding depended on the tile or
/// the subdomain, two neighbours could disagree by an ulp for ever.
template <class Real>
class Cone {
 public:
  /// A stencil may look this far beyond the arrays.
  static constexpr Index margin = 2;

  /// Throws `InputError` if the distances are out of range.
  Cone(const Storage& storage, const FractionalNode& source, double slowness);

  /// From the source to the nodes on an axis, in the kernels' unit, by their index. A warped
  /// grid has other tables.
  [[nodiscard]] const Real* offsets(std::size_t axis) const {
    return offsets_[axis].data() + margin;
  }

  /// h / v at the source.
  Real source_step;
  bool is_between_nodes = false;

 private:
  std::array<std::vector<Real>, 3> offsets_;
};

}  // namespace amarch::solver
