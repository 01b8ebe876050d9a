#include "problem/cone.hpp"

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace amarch::solver {

template <class Real>
Cone<Real>::Cone(const Storage& storage, const FractionalNode& source, double slowness)
    : source_step(static_cast<Real>(storage.unit * slowness)) {
  is_between_nodes = storage.is_warped;
  if (storage.is_warped) return;
  // The kernels take the first digits of a distance from its square in float32.
  constexpr double farthest = 1e19;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const int given = storage.callers_axis[axis];
    const Index first = given < 0 ? 0 : storage.first_node[static_cast<std::size_t>(given)];
    const double apex = given < 0 ? 0 : source[static_cast<std::size_t>(given)];
    is_between_nodes |= apex != std::floor(apex);
    offsets_[axis].reserve(static_cast<std::size_t>(storage.extent[axis] + 2 * margin));
    for (Index at = first - margin; at < first + storage.extent[axis] + margin; ++at) {
      const double offset = (static_cast<double>(at) - apex) / storage.ratio[axis];
      if (std::abs(offset) > farthest) {
        throw InputError(InputError::Cause::spacing,
                         "the spacings differ too much for a factored scheme: the grid is over " +
                             text(farthest) + " times as long as the smallest");
      }
      offsets_[axis].push_back(static_cast<Real>(offset));
    }
  }
}

template class Cone<float>;
template class Cone<double>;

}  // namespace amarch::solver
