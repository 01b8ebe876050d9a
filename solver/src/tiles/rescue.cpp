#include "tiles/rescue.hpp"

#include <algorithm>
#include <cmath>

#include "operators/stencil.hpp"

namespace amarch::solver {

template <class Real>
Rescue<Real>::Rescue(TileMarch<Real>& march, const Instance<Real>& instance, std::span<Real> times,
                     const SolveOptions& options, std::span<Tally> tallies)
    : march_(march),
      instance_(instance),
      times_(times.data()),
      order_(instance, times_, options, tallies.empty() ? nullptr : tallies.data()) {}

template <class Real>
std::vector<Work<Index>> Rescue<Real>::run(Real from) {
  const Tiling& tiling = march_.tiling();
  TileStates& states = march_.states();
  Patience& patience = march_.patience();
  if (from_ < 0) march_.fill_unreached();
  // Otherwise a march that truly needs its visits could be sent back to the same time for ever.
  if (from <= from_) patience.double_it();
  from_ = forgets_from(from);

  std::vector<bool> forgot(static_cast<std::size_t>(tiling.size()));
  Real until = -infinity<Real>;
  Index forgotten = 0;
  for (Index tile = 0; tile < tiling.size(); ++tile) {
    if (!patience.was_visited(tile)) continue;
    const Index count = forget(tiling.tile(tile), until);
    forgot[static_cast<std::size_t>(tile)] = count > 0;
    forgotten += count;
  }
  patience.renew();

  for (Index tile = 0; tile < tiling.size(); ++tile) {
    if (!forgot[static_cast<std::size_t>(tile)] && states.woken_at(tile) > until) continue;
    consider_around(tiling.tile(tile));
    states.put_to_sleep(tile);
  }
  // One slow node would put `until` beyond the whole grid, so the number of nodes is limited too.
  order_.settle(until, 4 * forgotten, [&](const IndexedNode& node, Real /*time*/) {
    march_.note_written(tiling.id_at(node.at));
  });
  final_before_ = std::max(from_, std::min(until, order_.earliest()));
  order_.hand_over(
      [&](const IndexedNode& node, Real time) { states.wake(tiling.id_at(node.at), {time}); });
  return march_.waiting_work();
}

template <class Real>
Index Rescue<Real>::forget(const Tile& tile, Real& latest) {
  Index count = 0;
  Box{tile.origin, tile.extent}.for_each([&](const Index3& at) {
    Real& time = times_[instance_.storage.site(at).index];
    if (std::abs(time) < from_ || time == 0 || time == infinity<Real>) return;
    latest = std::max(latest, std::abs(time));
    time = infinity<Real>;
    ++count;
  });
  return count;
}

/// The halo too: with fewer neighbours, a node there may come within the time limit.
template <class Real>
void Rescue<Real>::consider_around(const Tile& tile) {
  const Storage& storage = instance_.storage;
  const auto consider = [&](const IndexedNode& node) {
    if (times_[node.index] != infinity<Real>) return;
    bool is_touched = false;
    for_each_neighbour<3>(storage, node, [&](const IndexedNode& next) {
      is_touched |= times_[next.index] != infinity<Real>;
    });
    if (is_touched || instance_.seed_at(node.index) != nullptr) order_.consider(node);
  };
  const Box box = {tile.origin, tile.extent};
  box.for_each([&](const Index3& at) { consider(storage.site(at)); });
  for (std::size_t face = 0; face < face_count; ++face) {
    const std::size_t axis = axis_of_face(face);
    if (storage.extent[axis] == 1) continue;
    box.layer(axis, tile.corner_on(face)[axis]).for_each([&](const Index3& at) {
      consider(storage.across(storage.site(at), face));
    });
  }
}

template class Rescue<float>;
template class Rescue<double>;

}  // namespace amarch::solver
