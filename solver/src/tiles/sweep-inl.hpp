// Gauss-Seidel sweeps over a tile in scratch memory. The tile is flipped and skewed so that every
// sweep runs from the low corner, over whole vectors of independent nodes.
#if defined(AMARCH_TILES_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_SWEEP_INL
#undef AMARCH_TILES_SWEEP_INL
#else
#define AMARCH_TILES_SWEEP_INL
#endif

#include <hwy/highway.h>

#include <amarch/buffer.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "tally.hpp"
#include "tiles/exact-inl.hpp"
#include "tiles/plain_tile.hpp"
#include "tiles/skew-inl.hpp"
#include "tiles/sweep_order.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// A set of axes, one bit each.
using AxisSet = unsigned;

constexpr bool contains(AxisSet axes, std::size_t axis) {
  return ((axes >> axis) & 1U) != 0;
}

template <class Real, std::size_t Dims, bool Even>
class Sweeper {
 public:
  Sweeper(const Index3& shape, const Axes<Real, Dims>& axes, Tally* tally)
      : exact_(axes),
        layout_(shape, lanes, Dims == 3),
        orders_(layout_),
        memory_(2 * static_cast<std::size_t>(layout_.size)),
        tally_(tally) {
    std::fill(memory_.begin(), memory_.end(), -infinity<Real>);
  }

  /// Sweeps until the tile is at its fixed point, starting from the high end of the `flipped` axes.
  /// `fresh` says that most nodes will fall. Returns whether any may have.
  bool relax(PlainTile<Real>& tile, AxisSet flipped, bool fresh) {
    const auto order = orders_.for_extent(tile.extent);
    bool changed = false;
    for (std::size_t axis = 2;; fresh = false) {
      contains(flipped, 2) ? skew<true>(tile, flipped) : skew<false>(tile, flipped);
      const Outcome outcome = tally_ != nullptr ? sweep<Mode::counted>(order)
                              : fresh           ? sweep<Mode::dense>(order)
                                                : sweep<Mode::sparse>(order);
      if (!outcome.changed) return changed;
      changed = true;
      contains(flipped, 2) ? unskew<true>(tile, flipped) : unskew<false>(tile, flipped);
      if (outcome.overtaken == 0) return true;
      do {
        axis = (axis + 1) % 3;
      } while (!contains(outcome.overtaken, axis));
      flipped ^= 1U << axis;
    }
  }

 private:
  using V = Vec<Real>;
  using M = Mask<Real>;
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr Tag<Real> d{};

  /// A sparse sweep first asks, without a square root, whether a vector has a node that will fall.
  enum class Mode { dense, sparse, counted };

  struct Outcome {
    bool changed;
    /// Axes on which a node fell below an open neighbour that the sweep had already passed.
    AxisSet overtaken;
  };

  /// The plain tile as a sweep sees it, in steps of rows, slices and columns.
  struct View {
    View(const PlainTile<Real>& tile, AxisSet flipped)
        : count{tile.extent[0], tile.extent[1], ceil_div(tile.extent[2], lanes)},
          stride{tile.stride[0], tile.stride[1], lanes} {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (!contains(flipped, axis)) continue;
        origin += (count[axis] - 1) * stride[axis];
        stride[axis] = -stride[axis];
      }
    }

    [[nodiscard]] Index column(Index slice, Index column) const {
      return origin + slice * stride[1] + column * stride[2];
    }

    Index3 count;
    Index3 stride;
    Index origin = 0;
  };

  template <bool Mirror>
  HWY_NOINLINE void skew(const PlainTile<Real>& tile, AxisSet flipped) {
    const View view(tile, flipped);
    const auto [rows, slices, columns] = view.count;
    const Index stride = view.stride[0];
    Real* times = memory_.data();
    Real* steps = times + layout_.size;
    constexpr Index halo = Dims == 3 ? 1 : 0;
    for (Index slice = -halo; slice < slices + halo; ++slice) {
      const bool inside = slice >= 0 && slice < slices;
      for (Index column = 0; column < columns; ++column) {
        const Index from = view.column(slice, column);
        const Index to = layout_.offset(slice, column, 0);
        skew_column<Mirror>(tile.times + from - stride, stride, rows + 2, times + to - lanes);
        if (inside) skew_column<Mirror>(tile.steps + from, stride, rows, steps + to);
      }
      if (!inside) continue;
      // Of the columns on either side, a sweep reads only the nearest lane.
      const Real* before = tile.times + view.column(slice, -1) + (Mirror ? 0 : lanes - 1);
      const Real* after = tile.times + view.column(slice, columns) + (Mirror ? lanes - 1 : 0);
      Real* skewed_before = times + layout_.offset(slice, -1, lanes - 1);
      Real* skewed_after = times + layout_.offset(slice, columns, 0);
      for (Index row = 0; row < rows; ++row) {
        hn::Store(hn::Set(d, before[row * stride]), d, skewed_before + row * lanes);
        hn::Store(hn::Set(d, after[row * stride]), d, skewed_after + row * lanes);
      }
    }
  }

  template <bool Mirror>
  HWY_NOINLINE void unskew(PlainTile<Real>& tile, AxisSet flipped) const {
    const View view(tile, flipped);
    for (Index slice = 0; slice < view.count[1]; ++slice) {
      for (Index column = 0; column < view.count[2]; ++column) {
        unskew_column<Mirror>(memory_.data() + layout_.offset(slice, column, 0), view.count[0],
                              tile.times + view.column(slice, column), view.stride[0]);
      }
    }
  }

  template <Mode Kind>
  HWY_NOINLINE Outcome sweep(std::span<const std::uint32_t> order) {
    Real* const times = memory_.data();
    const Index to_step = layout_.size;
    const Index to_next_slice = layout_.slice_stride;
    const Index to_next_column = layout_.column_stride - (lanes - 1) * lanes;
    const M none = hn::FirstN(d, 0);
    M changed = none;
    std::array<M, Dims> overtaken;
    overtaken.fill(none);

    for (const std::uint32_t offset : order) {
      Real* const here = times + offset;
      std::array<V, Dims> passed;
      std::array<V, Dims> a;
      const V below = hn::Load(d, here + lanes);
      passed[0] = hn::Load(d, here - lanes);
      a[0] = min_magnitude(passed[0], below);
      if constexpr (Dims == 3) {
        passed[1] = hn::Load(d, here - to_next_slice);
        a[1] = min_magnitude(passed[1], hn::Load(d, here + to_next_slice));
      }
      passed.back() = window<lanes - 1, Real>(hn::Load(d, here - to_next_column), passed[0]);
      a.back() =
          min_magnitude(passed.back(), window<1, Real>(below, hn::Load(d, here + to_next_column)));

      const V old = hn::Load(d, here);
      const V step = hn::Load(d, here + to_step);
      const M wanted = Kind == Mode::dense
                           ? hn::Lt(exact_.earliest(a), old)
                           : exact_.reaches(nudged(old, -1), a, hn::Mul(step, step));
      if constexpr (Kind == Mode::counted) {
        tally_->evaluated += hn::CountTrue(d, hn::Gt(old, hn::Zero(d)));
        tally_->written += hn::CountTrue(d, wanted);
      }
      if (Kind != Mode::dense && hn::AllFalse(d, wanted)) continue;

      const V updated = exact_.update(a, step, wanted);
      const M fell = Kind == Mode::dense ? hn::And(wanted, hn::Lt(updated, old)) : wanted;
      hn::Store(hn::IfThenElse(fell, updated, old), d, here);
      if constexpr (Kind != Mode::dense) changed = hn::Or(changed, fell);
      for (std::size_t k = 0; k < Dims; ++k) {
        overtaken[k] = hn::Or(overtaken[k], hn::And(fell, hn::Lt(updated, passed[k])));
      }
    }

    Outcome outcome{Kind == Mode::dense || !hn::AllFalse(d, changed), 0};
    for (std::size_t k = 0; k < Dims; ++k) {
      if (!hn::AllFalse(d, overtaken[k])) outcome.overtaken |= 1U << axis_of<Dims>(k);
    }
    return outcome;
  }

  const ExactLanes<Real, Dims, Even> exact_;
  SkewedLayout layout_;
  SweepOrders orders_;
  /// The skewed times, then the steps.
  Buffer<Real> memory_;
  Tally* tally_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
