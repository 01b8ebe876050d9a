// The distance to a factored source, for the tiles in a worker's lanes.
//
// Beside each slot of the tiles lies another, at the same offset in an array of its own: a vector
// of tau = t / r, then a vector of 1 / r. So a node's root is taken once, not by each neighbour.
// On a warped grid a third array has r and `ConeDistance::steeper`.
#if defined(AMARCH_TILES_CONE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_CONE_LANES_INL
#undef AMARCH_TILES_CONE_LANES_INL
#else
#define AMARCH_TILES_CONE_LANES_INL
#endif

#include <hwy/highway.h>

#include <amarch/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "operators/accurate-inl.hpp"
#include "tiles/warp_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims>
class ConeLanes {
 public:
  /// For each term, where a node's offset from the source lies in `offsets()`.
  using Rows = std::array<std::uint32_t, Dims>;

  ConeLanes(const KernelSetup<Real>& setup, const Real* scratch, const WarpLanes<Real>* warp)
      : instance_(setup.instance),
        warp_(warp),
        layout_(*setup.layout),
        scratch_(scratch),
        slots_(static_cast<std::size_t>(layout_.size)) {
    std::ranges::fill(slots_, infinity<Real>);
    if (warp_ != nullptr) {
      more_slots_ = Buffer<Real>(slots_.size());
      std::ranges::fill(more_slots_, Real{1});
      return;
    }
    Index size = 0;
    for (std::size_t k = 0; k < Dims; ++k) {
      first_row_[k] = size + margin * lanes;
      size += (layout_.shape[axis_of<Dims>(k)] + 2 * margin) * lanes;
    }
    offsets_ = Buffer<Real>(static_cast<std::size_t>(size));
    std::ranges::fill(offsets_, Real{1});
    rows_.reserve(layout_.order.size());
    for (const std::uint32_t slot : layout_.order) rows_.push_back(rows_of(layout_.node_of(slot)));
  }

  /// Once the group's times are in the lanes. A halo without times needs no tau.
  void prepare(std::span<const Visit<Real>> group, FaceSet halos_with_times) {
    for (std::size_t lane = 0; warp_ == nullptr && lane < group.size(); ++lane)
      gather_offsets(group[lane], lane);
    fill({{}, layout_.shape});
    for_each_face(halos_with_times, [&](std::size_t face) HWY_ATTR {
      const std::size_t axis = axis_of_face(face);
      if (Dims == 2 && axis == 1) return;
      Box halo = {{}, layout_.shape};
      halo.first[axis] = is_high(face) ? layout_.shape[axis] : -instance_.order;
      halo.extent[axis] = instance_.order;
      fill(halo);
    });
  }

  [[nodiscard]] Real* slots() { return slots_.data(); }
  [[nodiscard]] const Real* more_slots() const { return more_slots_.data(); }
  [[nodiscard]] const Real* offsets() const { return offsets_.data(); }
  /// For each place in the order of the sweep.
  [[nodiscard]] const Rows* rows() const { return rows_.data(); }

 private:
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr Index margin = Cone<Real>::margin;

  [[nodiscard]] HWY_INLINE Rows rows_of(const Index3& at) const {
    Rows rows;
    for (std::size_t k = 0; k < Dims; ++k)
      rows[k] = static_cast<std::uint32_t>(first_row_[k] + at[axis_of<Dims>(k)] * lanes);
    return rows;
  }

  void gather_offsets(const Visit<Real>& visit, std::size_t lane) {
    for (std::size_t k = 0; k < Dims; ++k) {
      const std::size_t axis = axis_of<Dims>(k);
      const Index size = layout_.shape[axis];
      const bool flipped = contains(visit.flipped, axis);
      const Real* const from = instance_.cone->offsets(axis) + visit.tile.origin[axis];
      Real* const to = offsets_.data() + first_row_[k] + lane;
      // Beyond the halo of a tile that is cut short, any offset will do.
      for (Index at = -margin; at < visit.tile.extent[axis] + margin; ++at)
        to[(flipped ? size - 1 - at : at) * lanes] = flipped ? -from[at] : from[at];
    }
  }

  HWY_NOINLINE HWY_FLATTEN void fill_warped(const Box& box) {
    const Vec<Real> source_step = hn::Set(d, instance_.cone->source_step);
    const Warp<Real>& warp = *instance_.warp;
    box.for_each([&](const Index3& at) HWY_ATTR {
      const Index slot = layout_.offset(at);
      const auto place = warp_->place_of(at);
      const auto found =
          cone_distance(warp, typename WarpLanes<Real>::Rows{warp_->tables(), place});
      const Vec<Real> time = hn::Abs(hn::Load(d, scratch_ + slot));
      hn::Store(tau_of(time, found.square, found.inverse, source_step), d, slots_.data() + slot);
      hn::Store(found.inverse, d, slots_.data() + slot + lanes);
      hn::Store(found.r, d, more_slots_.data() + slot);
      hn::Store(found.steeper, d, more_slots_.data() + slot + lanes);
    });
  }

  HWY_NOINLINE HWY_FLATTEN void fill(const Box& box) {
    if (warp_ != nullptr) return fill_warped(box);
    // Locals, which vector stores cannot alias.
    const Vec<Real> source_step = hn::Set(d, instance_.cone->source_step);
    const Real* const offsets = offsets_.data();
    const Index length = box.extent[2];
    box.layer(2, box.first[2]).for_each([&](const Index3& start) HWY_ATTR {
      const Rows rows = rows_of(start);
      const Real* const times = scratch_ + layout_.offset(start);
      Real* const slots = slots_.data() + layout_.offset(start);
      std::array<Vec<Real>, Dims> offset;
      for (std::size_t k = 0; k + 1 < Dims; ++k) offset[k] = hn::Load(d, offsets + rows[k]);
      for (Index at = 0; at < length; ++at) {
        offset[Dims - 1] = hn::Load(d, offsets + rows[Dims - 1] + at * lanes);
        const Vec<Real> square = squared_length(offset);
        const Vec<Real> inverse = inverse_root(square);
        const Vec<Real> time = hn::Abs(hn::Load(d, times + 2 * at * lanes));
        hn::Store(tau_of(time, square, inverse, source_step), d, slots + 2 * at * lanes);
        hn::Store(inverse, d, slots + (2 * at + 1) * lanes);
      }
    });
  }

  const Instance<Real>& instance_;
  const WarpLanes<Real>* warp_;
  const LaneLayout& layout_;
  const Real* scratch_;
  Buffer<Real> slots_;
  Buffer<Real> more_slots_;
  /// A vector for each index on each axis, negated in the lanes that are flipped.
  Buffer<Real> offsets_;
  std::array<Index, Dims> first_row_ = {};
  std::vector<Rows> rows_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
