#include "subdomain/borders.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace amarch::solver {
namespace {

/// The place of a box's outermost layer on a face.
Index outermost(const Box& box, std::size_t face) {
  const std::size_t axis = axis_of_face(face);
  return is_high(face) ? box.end(axis) - 1 : box.first[axis];
}

/// A front that comes in through a face.
Wake wake_through(std::size_t face, double time) {
  const AxisSet axis = 1U << axis_of_face(face);
  return {time, is_high(face) ? axis : 0, axis};
}

}  // namespace

template <class Real>
Borders<Real>::Borders(const Instance<Real>& instance, std::span<Real> times,
                       TileMarch<Real>& march, Backlog<Real>& backlog)
    : storage_(instance.storage),
      only_falls_(instance.is_plain()),
      layers_(only_falls_ ? 1 : 2),
      times_(times.data()),
      march_(march),
      backlog_(backlog) {
  for (std::size_t face = 0; face < face_count; ++face) {
    if (outermost(storage_.owned, face) == outermost({{}, storage_.extent}, face)) continue;
    faces_ |= 1U << face;
    // With the edges and corners, which no update reaches.
    Box slab = {{}, storage_.extent};
    slab.first[axis_of_face(face)] = ghosts(face).first[axis_of_face(face)];
    slab.extent[axis_of_face(face)] = layers_;
    slab.for_each([&](const Index3& at) { time(at) = infinity<Real>; });
    sent_[face].assign(static_cast<std::size_t>(shared(face).size()), infinity<Real>);
  }
}

template <class Real>
Box Borders<Real>::shared(std::size_t face) const {
  const std::size_t axis = axis_of_face(face);
  Box box = storage_.owned;
  if (is_high(face)) box.first[axis] = box.end(axis) - layers_;
  box.extent[axis] = layers_;
  return box;
}

template <class Real>
Box Borders<Real>::ghosts(std::size_t face) const {
  Box box = shared(face);
  box.first[axis_of_face(face)] += outward(face) * layers_;
  return box;
}

template <class Real>
std::vector<BorderUpdate> Borders<Real>::take_updates(std::size_t face) {
  std::vector<BorderUpdate> updates;
  const Box layers = shared(face);
  const std::size_t axis = axis_of_face(face);
  const auto place = [&](const Index3& at, std::size_t on) {
    return static_cast<std::uint32_t>(at[on % 3] - layers.first[on % 3]);
  };
  const Index border = outermost(layers, face);
  const Index across = storage_.step_across(face);
  for (const Index id : std::exchange(backlog_.border_tiles[face], {})) {
    const Tile tile = march_.tiling().tile(id);
    layers.overlap({tile.origin, tile.extent}).for_each([&](const Index3& at) {
      Real& known = sent_[face][static_cast<std::size_t>(layers.index(at))];
      const Real* const own = &time(at);
      if (only_falls_ ? !(*own < known && *own < own[across]) : *own == known) return;
      known = *own;
      updates.push_back({place(at, axis + 1), at[axis] != border, place(at, axis + 2), known});
    });
  }
  return updates;
}

/// By the rule of tiles/changes-inl.hpp.
template <class Real>
Real Borders<Real>::set_ghost(std::size_t face, const Index3& border, Index depth, Real value,
                              bool is_stored) {
  constexpr Real never = infinity<Real>;
  const Index out = storage_.step_across(face);
  Real* const own = &time(border);
  Real& ghost = own[(1 + depth) * out];
  if (only_falls_ && !(value < ghost)) return never;
  Real note = std::min(std::abs(std::exchange(ghost, value)), std::abs(value));
  if (depth == 1) note = note < own[out] ? own[out] : never;
  return !is_stored || note < std::abs(*own) ? note : never;
}

template <class Real>
void Borders<Real>::receive(std::size_t face, std::span<const BorderUpdate> updates) {
  const std::size_t axis = axis_of_face(face);
  const Index3 corner = storage_.owned.layer(axis, outermost(storage_.owned, face)).first;
  const Tiling& tiling = march_.tiling();
  // Updates arrive grouped by tile, so the last tile is remembered: finding a node's tile takes
  // three divisions.
  Tile tile = {0, {}, {}};
  std::vector<Index> woken;
  for (const BorderUpdate& update : updates) {
    Index3 at = corner;
    at[(axis + 1) % 3] += update.first;
    at[(axis + 2) % 3] += update.second;
    if (!Box{tile.origin, tile.extent}.contains(at)) tile = tiling.tile(tiling.id_at(at));
    const Real note = set_ghost(face, at, update.depth, static_cast<Real>(update.time),
                                march_.states().is_stored(tile.id));
    if (note == infinity<Real>) continue;
    march_.states().wake(tile.id, wake_through(face, note));
    woken.push_back(tile.id);
  }
  for (const Index id : woken) backlog_.offer(id);
}

template <class Real>
void Borders<Real>::forget(Real from) {
  const auto is_doubtful = [from](Real time) {
    return std::abs(time) >= from && time != infinity<Real>;
  };
  for_each_face(faces_, [&](std::size_t face) {
    std::ranges::replace_if(sent_[face], is_doubtful, infinity<Real>);
    ghosts(face).for_each([&](Index3 at) {
      if (!is_doubtful(time(at))) return;
      const Real old = std::abs(std::exchange(time(at), infinity<Real>));
      at[axis_of_face(face)] = outermost(storage_.owned, face);
      march_.states().wake(march_.tiling().id_at(at), wake_through(face, old));
    });
  });
}

template <class Real>
std::vector<Index> Borders<Real>::unmark_ghosts() {
  std::vector<Index> kept;
  for_each_face(only_falls_ ? 0 : faces_, [&](std::size_t face) {
    ghosts(face).for_each([&](const Index3& at) {
      if (!std::signbit(time(at))) return;
      time(at) = -time(at);
      kept.push_back(storage_.site(at).index);
    });
  });
  return kept;
}

template class Borders<float>;
template class Borders<double>;

}  // namespace amarch::solver
