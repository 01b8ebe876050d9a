// Whom a sweep's changes may matter to, under the accurate operator.
//
// A sweep leaves a note in place of each node's step: +inf if the node is closed, `unchanged`, or
// else the earlier of its old and new times. By causality, a change can matter to a neighbour only
// if that note is before the neighbour's time, and no later than the neighbour's other neighbour
// on that axis, unless the grid is warped. It can matter to the node beyond only through the
// neighbour.
#if defined(AMARCH_TILES_CHANGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_CHANGES_INL
#undef AMARCH_TILES_CHANGES_INL
#else
#define AMARCH_TILES_CHANGES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "simd/lanes-inl.hpp"
#include "support/float_bits.hpp"
#include "tiles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real>
inline constexpr Real unchanged = std::numeric_limits<Real>::max();

template <class Real, std::size_t Dims>
class Changes {
 public:
  Changes(const KernelSetup<Real>& setup, const Real* scratch)
      : instance_(setup.instance),
        layout_(*setup.layout),
        scratch_(scratch),
        to_other_side_(instance_.warp ? 1 : 2) {}

  /// `suspects` are the slots whose note is before some neighbour that the sweep had passed.
  HWY_NOINLINE HWY_FLATTEN void find_overtaking(std::span<Visit<Real>> group,
                                                std::span<const std::uint32_t> suspects) const {
    std::array<V, Dims> earliest;
    earliest.fill(never(d));
    for (const std::uint32_t suspect : suspects) {
      const Real* const slot = scratch_ + suspect;
      const V note = hn::Load(d, slot + lanes);
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) {
        const Index back = -layout_.stride[axis_of<Dims>(k)];
        const auto is_open = hn::Lt(hn::Load(d, slot + back + lanes), never(d));
        earliest[k] = hn::Min(
            earliest[k], hn::IfThenElse(is_open, if_it_matters(d, note, slot, back), never(d)));
      }
    }
    for (std::size_t k = 0; k < Dims; ++k) {
      const auto times = spilled<Real>(as_time(earliest[k]));
      for (std::size_t lane = 0; lane < group.size(); ++lane)
        group[lane].overtaking[axis_of<Dims>(k)] = times[lane];
    }
  }

  HWY_NOINLINE HWY_FLATTEN void find_news(std::span<Visit<Real>> group) const {
    for (std::size_t face = 0; face < face_count; ++face) {
      if (Dims == 2 && axis_of_face(face) == 1) continue;
      const Index out = outward(face) * layout_.stride[axis_of_face(face)];
      V for_any = never(d);
      V for_reached = never(d);
      for (const std::uint32_t offset : layout_.faces[face]) {
        const Real* const slot = scratch_ + offset;
        const V news = news_at(d, slot, out);
        for_any = hn::Min(for_any, news);
        for_reached = hn::Min(
            for_reached, hn::IfThenElse(hn::Lt(hn::Load(d, slot + out), never(d)), news, never(d)));
      }
      const auto any = spilled<Real>(as_time(for_any));
      const auto reached = spilled<Real>(as_time(for_reached));
      for (std::size_t lane = 0; lane < group.size(); ++lane) {
        Visit<Real>& visit = group[lane];
        const std::size_t own_face = flipped_face(face, visit.flipped);
        // A node without a time, in a tile that has been visited, is usually an obstacle.
        const bool is_doubtful =
            any[lane] < reached[lane] && contains(visit.stored_halos, own_face);
        visit.news[own_face] = is_doubtful ? news_node_by_node(visit, lane, own_face) : any[lane];
      }
    }
    if (instance_.storage.periodic != 0) add_news_at_far_edges(group);
  }

 private:
  using V = Vec<Real>;
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;

  template <class D>
  static HWY_INLINE auto never(D tag) {
    return hn::Set(tag, infinity<Real>);
  }

  static HWY_INLINE V as_time(V note) {
    return hn::IfThenElse(hn::Lt(note, hn::Set(d, unchanged<Real>)), note, never(d));
  }

  /// The note, or +inf if it is nothing to the neighbour `out` from the slot.
  template <class D>
  HWY_INLINE hn::Vec<D> if_it_matters(D tag, hn::Vec<D> note, const Real* slot, Index out) const {
    const auto next = hn::Abs(hn::Load(tag, slot + out));
    const auto beyond = hn::Abs(hn::Load(tag, slot + to_other_side_ * out));
    return hn::IfThenElse(hn::And(hn::Lt(note, next), hn::Le(note, beyond)), note, never(tag));
  }

  /// At a face, the node behind counts too, if a stencil may reach it.
  template <class D>
  HWY_INLINE hn::Vec<D> news_at(D tag, const Real* slot, Index out) const {
    const auto time = hn::Load(tag, slot);
    const auto behind =
        hn::IfThenElse(hn::Lt(hn::Load(tag, slot - out + lanes), time), time, never(tag));
    return if_it_matters(tag, hn::Min(hn::Load(tag, slot + lanes), behind), slot, out);
  }

  /// For a face that has a neighbour. Unlike the lanes, it sees the speeds across the face.
  HWY_NOINLINE Real news_node_by_node(const Visit<Real>& visit, std::size_t lane,
                                      std::size_t face) const {
    const Storage& storage = instance_.storage;
    const Tile& tile = visit.tile;
    const std::size_t axis = axis_of_face(face);
    const Index out = outward(flipped_face(face, visit.flipped)) * layout_.stride[axis];
    const IndexedNode corner = storage.site(tile.corner_on(face));
    const Real* const first = scratch_ + layout_.slot_of(corner.at, tile, visit.flipped) + lane;
    const auto stride_on = [&](std::size_t along) HWY_ATTR {
      return contains(visit.flipped, along) ? -layout_.stride[along] : layout_.stride[along];
    };
    const std::size_t inner = axis == 2 ? 0 : 2;
    const std::size_t outer = 3 - axis - inner;
    Real earliest = unchanged<Real>;
    for (Index row = 0; row < tile.extent[outer]; ++row) {
      const Real* slot = first + row * stride_on(outer);
      Index node = storage.across(corner, face).index + row * storage.stride[outer];
      for (Index left = tile.extent[inner]; left > 0; --left) {
        if (!instance_.speeds.is_obstacle(node))
          earliest = std::min(earliest, hn::GetLane(news_at(hn::CappedTag<Real, 1>(), slot, out)));
        slot += stride_on(inner);
        node += storage.stride[inner];
      }
    }
    return earliest < unchanged<Real> ? earliest : infinity<Real>;
  }

  /// The lanes' faces are those of a whole tile, and so miss those of one that is cut short.
  void add_news_at_far_edges(std::span<Visit<Real>> group) const {
    for (std::size_t lane = 0; lane < group.size(); ++lane) {
      Visit<Real>& visit = group[lane];
      for_each_face(wrapping_faces(instance_.storage, visit.tile), [&](std::size_t face) HWY_ATTR {
        const std::size_t axis = axis_of_face(face);
        if (is_high(face) && visit.tile.extent[axis] < layout_.shape[axis])
          visit.news[face] = news_node_by_node(visit, lane, face);
      });
    }
  }

  const Instance<Real>& instance_;
  const LaneLayout& layout_;
  const Real* scratch_;
  /// In nodes. With 1, the test of the other side repeats that of the neighbour.
  Index to_other_side_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
