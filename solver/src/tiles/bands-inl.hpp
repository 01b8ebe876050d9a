// Moves a tile between the caller's arrays and a `DiagonalLayout`, a band of rows at a time.
//
// The rows are first copied, flipped if need be, between margins. Reading each from one place
// further back than the last then shears them, and a transposition turns them into diagonals.
#if defined(AMARCH_TILES_BANDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_BANDS_INL
#undef AMARCH_TILES_BANDS_INL
#else
#define AMARCH_TILES_BANDS_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <vector>

#include "simd/lanes-inl.hpp"
#include "tiles/diagonal_layout.hpp"
#include "tiles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// A tile's nodes in the grid, by their indices in the flipped tile.
struct FlippedTile {
  FlippedTile(const Storage& storage, const Tile& tile, AxisSet flipped)
      : extent(tile.extent), stride(storage.stride), first(storage.site(tile.origin).index) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!contains(flipped, axis)) continue;
      first += (extent[axis] - 1) * stride[axis];
      stride[axis] = -stride[axis];
    }
  }

  [[nodiscard]] Index index(const Index3& at) const {
    return first + at[0] * stride[0] + at[1] * stride[1] + at[2] * stride[2];
  }
  /// The lowest index in a row.
  [[nodiscard]] Index row(Index i, Index j) const {
    return index({i, j, stride[2] > 0 ? 0 : extent[2] - 1});
  }

  Index3 extent;
  Index3 stride;
  Index first;
};

/// For an array of `Value`, in a scratch of `Real`.
template <class Real, class Value>
class Bands {
 public:
  /// `outside` stands for whatever is not in the tile.
  Bands(const DiagonalLayout& layout, Value outside)
      : layout_(layout),
        outside_(outside),
        pitch_(layout.diagonals + lanes),
        rows_(static_cast<std::size_t>(lanes * pitch_), outside) {}

  /// `read(first)` makes a vector of the values from there on.
  template <class Read>
  HWY_INLINE void load(const FlippedTile& tile, const Value* array, Real* scratch, Read& read) {
    for (Index j = 0; j < layout_.shape[1]; ++j) {
      for (Index top = 0; top < layout_.shape[0]; top += lanes) {
        for (Index lane = 0; lane < lanes; ++lane) {
          const Index count =
              j < tile.extent[1] && top + lane < tile.extent[0] ? tile.extent[2] : 0;
          if (count > 0) copy_row(array + tile.row(top + lane, j), row(lane), count, tile);
          std::fill(row(lane) + count, row(lane) + layout_.shape[2], outside_);
        }
        for_each_square(scratch + layout_.offset({top, j, 0}), [&](Index k, Real* slot,
                                                                   Index stride) HWY_ATTR {
          Square<Real> square;
          for_each_lane([&](Index lane) HWY_ATTR { square[lane] = read(row(lane) + k - lane); });
          transpose<Real>(square);
          for_each_lane([&](Index next)
                            HWY_ATTR { hn::Store(square[next], d, slot + next * stride); });
        });
      }
    }
  }

  /// Stores +inf for times above `limit`. It spoils the margins, so this object cannot also load.
  HWY_INLINE void store(const FlippedTile& tile, Real* scratch, Real limit, Real* array) {
    const Vec<Real> latest = hn::Set(d, limit);
    const Vec<Real> never = hn::Set(d, outside_);
    for (Index j = 0; j < tile.extent[1]; ++j) {
      for (Index top = 0; top < tile.extent[0]; top += lanes) {
        for_each_square(scratch + layout_.offset({top, j, 0}),
                        [&](Index k, const Real* slot, Index stride) HWY_ATTR {
                          Square<Real> square;
                          for_each_lane([&](Index next) HWY_ATTR {
                            const Vec<Real> time = hn::Load(d, slot + next * stride);
                            square[next] = hn::IfThenElse(hn::Gt(time, latest), never, time);
                          });
                          transpose<Real>(square);
                          for_each_lane([&](Index lane) HWY_ATTR {
                            hn::StoreU(square[lane], d, row(lane) + k - lane);
                          });
                        });
        for (Index lane = 0; lane < std::min(lanes, tile.extent[0] - top); ++lane)
          copy_row(row(lane), array + tile.row(top + lane, j), tile.extent[2], tile);
      }
    }
  }

 private:
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;

  HWY_INLINE Value* row(Index lane) { return rows_.data() + lane * pitch_ + lanes; }

  template <class Visit>
  static HWY_INLINE void for_each_lane(const Visit& visit) {
#pragma GCC unroll 16
    for (Index lane = 0; lane < lanes; ++lane) visit(lane);
  }

  /// Calls `visit(first_diagonal, its_slot, stride)` along a band.
  template <class Visit>
  HWY_INLINE void for_each_square(Real* band, const Visit& visit) const {
    const Index stride = layout_.stride[2];
    for (Index k = 0, end = layout_.diagonals; k < end; k += lanes)
      visit(k, band + k * stride, stride);
  }

  static HWY_INLINE void copy_row(const Value* from, Value* to, Index count,
                                  const FlippedTile& tile) {
    const bool reversed = tile.stride[2] < 0;
    for_each_vector<Value>(count, [&](auto dv, Index k) HWY_ATTR {
      const auto width = static_cast<Index>(hn::Lanes(dv));
      if constexpr (hn::MaxLanes(decltype(dv)()) > 1) {
        if (reversed)
          return hn::StoreU(hn::Reverse(dv, hn::LoadU(dv, from + k)), dv, to + count - width - k);
      }
      hn::StoreU(hn::LoadU(dv, from + k), dv, to + (reversed ? count - width - k : k));
    });
  }

  const DiagonalLayout& layout_;
  Value outside_;
  Index pitch_;
  std::vector<Value> rows_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
