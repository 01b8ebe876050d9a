// A warped grid's tables and anisotropy, for the tiles in a worker's lanes.
#if defined(AMARCH_TILES_WARP_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_WARP_LANES_INL
#undef AMARCH_TILES_WARP_LANES_INL
#else
#define AMARCH_TILES_WARP_LANES_INL
#endif

#include <hwy/highway.h>

#include <amarch/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "operators/warp-inl.hpp"
#include "tiles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real>
class WarpLanes {
 public:
  /// For each axis, where a node's row lies among the lanes' tables.
  using Place = std::array<std::uint32_t, 3>;

  struct Rows {
    [[nodiscard]] HWY_INLINE Vec<Real> column(std::size_t axis, std::size_t which) const {
      return hn::Load(Tag<Real>(), tables + place[axis] + which * lanes);
    }

    const Real* tables;
    const Place& place;
  };

  explicit WarpLanes(const KernelSetup<Real>& setup)
      : storage_(setup.instance.storage), warp_(*setup.instance.warp), layout_(*setup.layout) {
    Index size = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      first_row_[axis] = size + margin * row_size;
      size += (layout_.shape[axis] + 2 * margin) * row_size;
      is_uniform_[axis] = warp_.is_uniform(axis);
      if (!warp_.speedups[axis]) continue;
      speedups_[axis] = Buffer<Real>(static_cast<std::size_t>(layout_.size / 2));
      std::ranges::fill(speedups_[axis], Real{1});
    }
    tables_ = Buffer<Real>(static_cast<std::size_t>(size));
    std::ranges::fill(tables_, Real{1});
    places_.reserve(layout_.order.size());
    for (const std::uint32_t slot : layout_.order)
      places_.push_back(place_of(layout_.node_of(slot)));
  }

  void prepare(std::span<const Visit<Real>> group) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!is_kept_[axis]) gather_rows(group, axis);
      is_kept_[axis] = is_uniform_[axis];
      if (const auto& given = warp_.speedups[axis])
        std::visit(
            [&](auto values) { gather_speedups(group, values.data(), speedups_[axis].data()); },
            *given);
    }
  }

  [[nodiscard]] HWY_INLINE Place place_of(const Index3& at) const {
    Place place;
    for (std::size_t axis = 0; axis < 3; ++axis)
      place[axis] = static_cast<std::uint32_t>(first_row_[axis] + at[axis] * row_size);
    return place;
  }
  [[nodiscard]] const Real* tables() const { return tables_.data(); }
  /// For each place in the order of the sweep.
  [[nodiscard]] const Place* places() const { return places_.data(); }
  /// A vector at half of each slot's offset.
  [[nodiscard]] const Real* speedups(std::size_t axis) const { return speedups_[axis].data(); }

 private:
  static constexpr Tag<Real> d{};
  static constexpr std::size_t lanes = lanes_of<Real>;
  static constexpr Index margin = Warp<Real>::margin;
  static constexpr auto row_size = static_cast<Index>(Column::count * lanes);

  /// In a lane that is flipped, the sides change places and the slopes their signs.
  HWY_NOINLINE HWY_FLATTEN void gather_rows(std::span<const Visit<Real>> group, std::size_t axis) {
    const Index size = layout_.shape[axis];
    std::uint32_t flipped_lanes = 0;
    for (std::size_t lane = 0; lane < group.size(); ++lane)
      flipped_lanes |= static_cast<std::uint32_t>(contains(group[lane].flipped, axis)) << lane;
    const Mask<Real> flipped = mask_of<Real>(flipped_lanes);
    const Index halo = storage_.extent[axis] > 1 ? margin : 0;
    for (Index row = -halo; row < size + halo; ++row) {
      std::array<const Real*, lanes> from;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Tile& tile = group[std::min(lane, group.size() - 1)].tile;
        const Index at = contains(flipped_lanes, lane) ? size - 1 - row : row;
        // Beyond the halo of a tile that is cut short, any row will do.
        from[lane] =
            warp_.row(axis, tile.origin[axis] + std::min(at, tile.extent[axis] + margin - 1));
      }
      std::array<Vec<Real>, Column::count> columns;
#pragma GCC unroll 16
      for (std::size_t first = 0; first < Column::count; first += lanes) {
        Square<Real> square;
        for (std::size_t lane = 0; lane < lanes; ++lane)
          square[lane] = hn::LoadU(d, from[lane] + first);
        transpose<Real>(square);
        for (std::size_t lane = 0; lane < lanes; ++lane) columns[first + lane] = square[lane];
      }
      Real* const to = tables_.data() + first_row_[axis] + row * row_size;
#pragma GCC unroll 16
      for (std::size_t which = 0; which < Column::count; ++which) {
        const bool is_slope = which == Column::slope || which == Column::factor_slope;
        const Vec<Real> mirrored = which < Column::end_of_pairs ? columns[which ^ 1U]
                                   : is_slope                   ? hn::Neg(columns[which])
                                                                : columns[which];
        hn::Store(hn::IfThenElse(flipped, mirrored, columns[which]), d, to + which * lanes);
      }
    }
  }

  template <class Given>
  void gather_speedups(std::span<const Visit<Real>> group, const Given* all, Real* to) const {
    for (std::size_t lane = 0; lane < group.size(); ++lane) {
      const Tile& tile = group[lane].tile;
      const Index step = contains(group[lane].flipped, 2) ? -lanes_of<Real> : lanes_of<Real>;
      Box{tile.origin, tile.extent}.layer(2, tile.origin[2]).for_each([&](const Index3& start) {
        const Given* const row = all + storage_.site(start).index;
        Real* const first = to + layout_.slot_of(start, tile, group[lane].flipped) / 2 + lane;
        for (Index at = 0; at < tile.extent[2]; ++at) first[at * step] = static_cast<Real>(row[at]);
      });
    }
  }

  const Storage& storage_;
  const Warp<Real>& warp_;
  const LaneLayout& layout_;
  /// A vector for each column of each row.
  Buffer<Real> tables_;
  Index3 first_row_ = {};
  /// A uniform axis is gathered only once.
  std::array<bool, 3> is_uniform_ = {};
  std::array<bool, 3> is_kept_ = {};
  std::vector<Place> places_;
  std::array<Buffer<Real>, 3> speedups_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
