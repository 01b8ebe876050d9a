// The grid has a tile's nodes side by side in a row, and the sweep wants one node of each tile side
// by side. So a vector is read from each tile, and the square that they make is transposed.
//
// Compiled for each vector target. simd/targets.hpp explains how.
#include "tiles/transfers.hpp"

#include <cstddef>
#include <cstdint>

#include "simd/targets.hpp"
#include "support/float_bits.hpp"
#include "tiles/tile_views.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/transfers.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/lanes-inl.hpp"
#include "tiles/steps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, class Speed>
class TransfersFrom final : public Transfers<Real> {
 public:
  TransfersFrom(const KernelSetup<Real>& setup, const Speed* speeds, Real* scratch)
      : instance_(setup.instance),
        layout_(*setup.layout),
        scratch_(scratch),
        views_(setup, speeds) {}

  FaceSet load(std::span<const Visit<Real>> group) override {
    views_.open(group);
    reversed_ = 0;
    for (std::size_t lane = 0; lane < group.size(); ++lane)
      reversed_ |= static_cast<std::uint32_t>(contains(group[lane].flipped, 2)) << lane;

    if (!load_steps()) instance_.speeds.reject(instance_.storage);
    // The rows' ends come last, since a row's last vector may overhang them.
    for (const std::size_t part :
         {interior, std::size_t{0}, std::size_t{1}, std::size_t{2}, std::size_t{3}})
      load_times(part);
    load_row_ends(face_of(2, false));
    load_row_ends(face_of(2, true));
    return views_.with_times & ~(1U << interior);
  }

  HWY_FLATTEN void store(std::span<const Visit<Real>> group) override {
    const Reader<Real> to(views_.results);
    const Mask<Real> reversed = mask_of<Real>(reversed_);
    const V limit = hn::Set(d, instance_.max_time);
    const bool limited = instance_.max_time < infinity<Real>;
    for_each_piece(interior, [&](std::size_t piece, const Real* slot) HWY_ATTR {
      Square<Real> square;
      for_each_lane([&](std::size_t k) HWY_ATTR { square[k] = hn::Load(d, slot + k * slot_size); });
      if (limited) {
        for_each_lane([&](std::size_t k) HWY_ATTR {
          square[k] = hn::IfThenElse(hn::Gt(square[k], limit), never(), square[k]);
        });
      }
      reverse(square, reversed);
      transpose<Real>(square);
      for_each_lane([&](std::size_t l) HWY_ATTR { hn::StoreU(square[l], d, to(l, piece)); });
    });
    views_.close(group);
  }

 private:
  using V = Vec<Real>;
  static constexpr Tag<Real> d{};
  static constexpr std::size_t lanes = lanes_of<Real>;
  static constexpr std::size_t slot_size = 2 * lanes;

  /// A copy of some views in a local, which vector stores cannot alias.
  template <class Value>
  struct Reader {
    HWY_INLINE explicit Reader(const LaneViews<Value>& views) {
      for_each_lane([&](std::size_t lane) HWY_ATTR {
        first[lane] = views.first[lane];
        places[lane] = views.places[lane];
      });
    }
    HWY_INLINE Value* operator()(std::size_t lane, std::size_t piece) const {
      return first[lane] + places[lane][piece];
    }

    Value* first[lanes];
    const Index* places[lanes];
  };

  static HWY_INLINE V never() { return hn::Set(d, infinity<Real>); }

  template <class Visit>
  static HWY_INLINE void for_each_lane(const Visit& visit) {
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < lanes; ++lane) visit(lane);
  }

  /// Calls `visit(piece, slot)`.
  template <class Visit>
  HWY_INLINE void for_each_piece(std::size_t part, const Visit& visit) const {
    Real* const scratch = scratch_;
    const std::uint32_t* const slots = layout_.pieces.data();
    const std::size_t end = layout_.part_start[part + 1];
    for (std::size_t piece = layout_.part_start[part]; piece < end; ++piece)
      visit(piece, scratch + slots[piece]);
  }

  /// Reverses the order of the slots, in the lanes whose last axis is flipped.
  static HWY_INLINE void reverse(Square<Real>& square, Mask<Real> reversed) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < lanes / 2; ++k) {
      const V low = square[k];
      const V high = square[lanes - 1 - k];
      square[k] = hn::IfThenElse(reversed, high, low);
      square[lanes - 1 - k] = hn::IfThenElse(reversed, low, high);
    }
  }

  /// Fills the slots of a part, or with `offset` their steps, with the vectors that `read` makes.
  template <class Value, class Read>
  HWY_INLINE void load_part(std::size_t part, const LaneViews<Value>& views, std::size_t offset,
                            const Read& read) {
    const Reader<Value> from(views);
    const Mask<Real> reversed = mask_of<Real>(reversed_);
    for_each_piece(part, [&](std::size_t piece, Real* slot) HWY_ATTR {
      Square<Real> square;
      for_each_lane([&](std::size_t lane) HWY_ATTR { square[lane] = read(from(lane, piece)); });
      transpose<Real>(square);
      reverse(square, reversed);
      for_each_lane([&](std::size_t k)
                        HWY_ATTR { hn::Store(square[k], d, slot + offset + k * slot_size); });
    });
  }

  HWY_NOINLINE HWY_FLATTEN void load_times(std::size_t part) {
    if (contains(views_.with_times, part)) {
      load_part(part, views_.times[part], 0,
                [](const Real* times) HWY_ATTR { return hn::LoadU(d, times); });
    } else {
      for_each_piece(part, [](std::size_t /*piece*/, Real* slot) HWY_ATTR {
        for_each_lane([&](std::size_t k) HWY_ATTR { hn::Store(never(), d, slot + k * slot_size); });
      });
    }
  }

  HWY_NOINLINE HWY_FLATTEN void load_row_ends(std::size_t part) {
    const Reader<const Real> from(views_.times[part]);
    for_each_piece(part, [&](std::size_t piece, Real* slot) HWY_ATTR {
      for_each_lane([&](std::size_t lane) HWY_ATTR { slot[lane] = *from(lane, piece); });
    });
  }

  /// Returns whether all the speeds are valid.
  HWY_NOINLINE HWY_FLATTEN bool load_steps() {
    StepReader<Real, Speed> read(instance_.speeds);
    load_part(interior, views_.speeds, lanes,
              [&](const Speed* first) HWY_ATTR { return read(first); });
    return read.all_valid();
  }

  const Instance<Real>& instance_;
  const LaneLayout& layout_;
  Real* scratch_;
  TileViews<Real, Speed> views_;
  /// A bit for each lane.
  std::uint32_t reversed_ = 0;
};

template <class Real>
std::unique_ptr<Transfers<Real>> transfers_for(const KernelSetup<Real>& setup, Real* scratch) {
  const Speeds<Real>& speeds = setup.instance.speeds;
  if (speeds.floats != nullptr)
    return std::make_unique<TransfersFrom<Real, float>>(setup, speeds.floats, scratch);
  return std::make_unique<TransfersFrom<Real, double>>(setup, speeds.doubles, scratch);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
std::unique_ptr<Transfers<Real>> make_transfers(const KernelSetup<Real>& setup, Real* scratch) {
  return AMARCH_ON_TARGET(setup.target, transfers_for<Real>)(setup, scratch);
}

template std::unique_ptr<Transfers<float>> make_transfers(const KernelSetup<float>&, float*);
template std::unique_ptr<Transfers<double>> make_transfers(const KernelSetup<double>&, double*);

}  // namespace amarch::solver

#endif
