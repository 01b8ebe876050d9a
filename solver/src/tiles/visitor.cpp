// One visit to a tile: copy it in with its halo, bring it to its fixed point, see which faces fell,
// and copy it out.
//
// A new tile gets one sweep away from the corner where the front enters, which in a smooth medium
// is all that it needs. What may still fall after that, or after a neighbour has changed, is kept
// in a queue. A short queue is worked off node by node. A long or lasting one means a broad front,
// and gets a sweep in the direction that most of it travels.
#include "tiles/visitor.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

namespace amarch::solver {
namespace {

/// The faces that a sweep starts from.
unsigned near_faces(AxisSet flipped) {
  unsigned faces = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    faces |= (contains(flipped, axis) ? 2U : 1U) << (2 * axis);
  }
  return faces;
}

}  // namespace

template <class Real>
TileVisitor<Real>::TileVisitor(const TiledField<Real>& field, const VectorTarget<Real>& target,
                               Tally* tally)
    : field_(field),
      volume_(field.instance.storage.is_volume()),
      layout_(field.tiling.shape(), target.lanes, volume_),
      copy_(field.tiling.shape(), target.lanes, volume_),
      front_(copy_, layout_, volume_),
      tally_(tally),
      kernels_(target.make_kernels({field.instance, copy_, layout_, tally})) {}

template <class Real>
FaceTimes TileVisitor<Real>::visit(const Tile& tile, unsigned woken_faces, double woken_at,
                                   std::span<const Seed<Real>> seeds) {
  TileState& state = field_.states[static_cast<std::size_t>(tile.id)];
  const bool fresh = !state.stored;
  const Rows rows(field_.instance.storage, tile, copy_);
  const Plan& plan = plan_for(rows);
  copy_.extent = tile.extent;

  // 1. Copy the tile in. A new tile without seeds is about to be swept, and the sweep reads each
  // node's step only once, just before it writes the time. So the steps are loaded in the times'
  // place, which saves filling the times with +inf and reading a second array.
  const Load what = !fresh ? Load::stored : seeds.empty() ? Load::steps_as_times : Load::unreached;
  const Lines time_lines = {field_.times + rows.in_grid, plan.time_lines};
  Prefetcher({field_.instance.speeds.address(rows.in_grid), plan.speed_lines}, 1).step();
  if (!fresh) Prefetcher(time_lines, 1).step();
  close_padding();
  load(what, rows);
  const unsigned reached_faces = load_halos(tile, rows);

  // 2. Find the nodes that may still fall.
  if (what == Load::steps_as_times) {
    const AxisSet flipped = earliest_corner(woken_faces);
    const auto sweep = [&] { return kernels_->first_sweep(plan.order, flipped, time_lines); };
    // The sweep is final wherever the front runs its way. It missed a node if a neighbour that came
    // after it got an earlier time, or if a front enters by one of the far faces.
    front_.add_overtaken(counted(rows, true, sweep), flipped);
    front_.add_entries(rows, reached_faces & ~near_faces(flipped), 0);
    // The sweep has overwritten the steps, and any further update needs them.
    if (!front_.queue.empty()) load(Load::steps, rows);
  } else {
    // A stored tile was at its fixed point, so only what woke it can have made a difference.
    plant(tile, seeds);
    front_.add_entries(rows, fresh ? reached_faces : woken_faces, fresh ? 0 : woken_at);
  }

  // 3. Update those until none falls. If none did, the stored times stand.
  FaceTimes fallen;
  fallen.fill(infinity<double>);
  if (!settle(plan, rows) && !fresh && seeds.empty()) return fallen;

  // 4. Compare the faces with their stored times, before overwriting those. Only the holder writes
  // them, so it needs the lock for the store alone.
  for (std::size_t face = 0; face < face_count; ++face) {
    if (!field_.tiling.has_halo(tile, face)) continue;
    fallen[face] = field_.instance.limited(
        kernels_->earliest_fall(rows, face, fresh ? nullptr : field_.times));
  }
  const std::lock_guard lock(state.lock);
  kernels_->store(rows, field_.times);
  state.stored = true;
  return fallen;
}

/// Empties the queue: node by node while that is likely to end soon, and otherwise by a sweep,
/// which queues what it leaves undone. Returns whether any node fell.
template <class Real>
bool TileVisitor<Real>::settle(const Plan& plan, const Rows& rows) {
  // Updating one node alone costs about as much as one vector of a sweep. So after as many nodes as
  // the tile has vectors, a sweep would have been cheaper.
  const std::size_t budget = plan.order.fronts.size();
  bool changed = false;
  for (bool entering = true; !front_.queue.empty(); entering = false) {
    Odds& odds = ripple_odds_[entering ? 0 : 1];
    if (!front_.is_broad() && odds.worth_trying()) {
      changed |= kernels_->ripple(front_.queue, front_.broad_size(), budget);
      odds.record(front_.queue.empty());
      if (front_.queue.empty()) break;
    }
    const AxisSet flipped = front_.take_direction();
    const SweepOutcome outcome =
        counted(rows, false, [&] { return kernels_->sweep(plan.order, flipped); });
    changed |= outcome.vectors_updated != 0;
    front_.add_overtaken(outcome, flipped);
  }
  return changed;
}

/// A sweep tries each open node once, so its updates are counted by comparing the tile before and
/// after, at no cost to the kernels.
template <class Real>
template <class Sweep>
SweepOutcome TileVisitor<Real>::counted(const Rows& rows, bool first, const Sweep& sweep) {
  if (tally_ == nullptr) return sweep();
  const std::vector<Real> before(copy_.times, copy_.times + copy_.size);
  const SweepOutcome outcome = sweep();
  rows.for_each_row([&](Index start, Index /*storage*/) {
    for (Index node = start; node < start + rows.extent[2]; ++node) {
      if (before[node] <= 0) continue;
      ++tally_->evaluated;
      tally_->written += copy_.times[node] < (first ? infinity<Real> : before[node]) ? 1 : 0;
    }
  });
  return outcome;
}

template <class Real>
auto TileVisitor<Real>::plan_for(const Rows& rows) -> const Plan& {
  for (const Plan& plan : plans_) {
    if (plan.extent == rows.extent) return plan;
  }
  const Index speed_size = field_.instance.speeds.floats != nullptr ? 4 : 8;
  plans_.push_back({rows.extent, SweepOrder(layout_, rows.extent, kernels_->group_size()),
                    lines_of(rows, speed_size), lines_of(rows, sizeof(Real))});
  return plans_.back();
}

template <class Real>
void TileVisitor<Real>::load(Load what, const Rows& rows) {
  if (!kernels_->load(what, rows, field_.times))
    field_.instance.speeds.reject(field_.instance.storage);
}

/// Closes the lanes between a row's last node and the end of its last vector.
template <class Real>
void TileVisitor<Real>::close_padding() {
  const Index padding = -copy_.extent[2] & (layout_.lanes - 1);
  for (Index i = -1; padding != 0 && i <= copy_.extent[0]; ++i) {
    for (Index j = 0; j < copy_.extent[1]; ++j) {
      std::fill_n(copy_.times + copy_.offset({i, j, copy_.extent[2]}), padding, -infinity<Real>);
    }
  }
}

template <class Real>
void TileVisitor<Real>::plant(const Tile& tile, std::span<const Seed<Real>> seeds) {
  const auto node_of = [&](const Seed<Real>& seed) {
    const Index3 at = field_.instance.storage.site(seed.index).at;
    return copy_.offset({at[0] - tile.origin[0], at[1] - tile.origin[1], at[2] - tile.origin[2]});
  };
  for (const Seed<Real>& seed : seeds) {
    Real& time = copy_.times[node_of(seed)];
    time = seed.fixed ? -seed.time : std::min(time, seed.time);
  }
  for (const Seed<Real>& seed : seeds) front_.add_neighbours(node_of(seed));
}

/// Returns the faces whose neighbours have times.
template <class Real>
unsigned TileVisitor<Real>::load_halos(const Tile& tile, const Rows& rows) {
  unsigned reached = 0;
  for (std::size_t face = 0; face < face_count; ++face) {
    if (!volume_ && axis_of_face(face) == 1) continue;
    const Rows halo = rows.layer(face, 1);
    if (const auto neighbour = field_.tiling.neighbour(tile, face)) {
      TileState& state = field_.states[static_cast<std::size_t>(*neighbour)];
      const std::lock_guard lock(state.lock);
      if (state.stored) {
        kernels_->load_halo(halo, field_.times);
        reached |= 1U << face;
        continue;
      }
    } else if (field_.tiling.has_halo(tile, face)) {
      // Ghosts change only between runs, so they need no lock.
      kernels_->load_halo(halo, field_.times);
      reached |= 1U << face;
      continue;
    }
    kernels_->load_halo(halo, nullptr);
  }
  return reached;
}

/// The corner where the waking front is earliest, as the axes to flip.
template <class Real>
AxisSet TileVisitor<Real>::earliest_corner(unsigned woken_faces) const {
  AxisSet best = 0;
  Real best_time = infinity<Real>;
  for (AxisSet corner = 0; corner < 8; ++corner) {
    if (!volume_ && contains(corner, 1)) continue;
    Index3 at = {};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (contains(corner, axis)) at[axis] = copy_.extent[axis] - 1;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const bool high = contains(corner, axis);
      if (!contains(woken_faces, 2 * axis + (high ? 1 : 0))) continue;
      const Index halo = copy_.offset(at) + (high ? 1 : -1) * copy_.stride[axis];
      const Real time = std::abs(copy_.times[halo]);
      if (time > best_time) continue;
      best_time = time;
      best = corner;
    }
  }
  return best;
}

template class TileVisitor<float>;
template class TileVisitor<double>;

}  // namespace amarch::solver
