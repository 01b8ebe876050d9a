// One Gauss-Seidel sweep over a group of tiles with the accurate operator. It replaces the times,
// which may rise as well as fall, and leaves the notes that changes-inl.hpp reads.
#if defined(AMARCH_TILES_ACCURATE_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_ACCURATE_SWEEP_INL
#undef AMARCH_TILES_ACCURATE_SWEEP_INL
#else
#define AMARCH_TILES_ACCURATE_SWEEP_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "operators/accurate-inl.hpp"
#include "tiles/changes-inl.hpp"
#include "tiles/cone_lanes-inl.hpp"
#include "tiles/prefetch.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// The loaded tiles.
template <class Real, std::size_t Dims>
struct SweptLanes {
  const Instance<Real>& instance;
  const LaneLayout& layout;
  Real* scratch;
  /// Null unless the scheme is factored.
  ConeLanes<Real, Dims>* cone;
  /// Null unless the grid is warped.
  const WarpLanes<Real>* warp;
  /// At each slot's offset, the time of a seed that a front may overtake, and otherwise NaN. Null
  /// if the tiles have no such seed.
  const Real* caps;
  std::size_t count;
  /// For each term, 0 in the lanes that are flipped and 1 in the others.
  HWY_ALIGN std::array<std::array<hwy::MakeSigned<Real>, lanes_of<Real>>, Dims> unflipped;
};

template <class Real, std::size_t Dims, bool Factored, bool SecondOrder, bool Warped>
class AccurateSweep {
 public:
  /// Updates each open node once. Writes the suspects, and returns their end.
  static HWY_FLATTEN std::uint32_t* run(const SweptLanes<Real, Dims>& tiles,
                                        std::uint32_t* suspects, Prefetcher& prefetcher) {
    constexpr std::size_t overlap = LaneLayout::overlap;
    // A local, which vector stores cannot alias.
    const AccurateSweep sweep(tiles);
    const std::uint32_t* const order = tiles.layout.order.data();
    const std::size_t size = tiles.layout.order.size();
    const std::uint32_t gap = order[size - 1];
    // An update is too long a chain for a CPU to overlap it with others by itself. So each turn
    // finishes one node, and starts a later one.
    std::array<Trial, overlap> trials = {};
    for (std::size_t next = 0; next < size; ++next) {
      Trial& trial = trials[next % overlap];
      if (next >= overlap && order[next - overlap] != gap) {
        // Too irregular to branch on.
        *suspects = order[next - overlap];
        suspects += sweep.finish(order[next - overlap], trial) ? 1 : 0;
      }
      if (order[next] != gap) trial = sweep.start(order[next], next);
      if (next % overlap == 0) prefetcher.step();
    }
    return suspects;
  }

 private:
  using V = Vec<Real>;
  using Accurate = AccurateOperator<Tag<Real>, Dims, Factored, SecondOrder, Warped>;
  using Trial = typename Accurate::Trial;
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;

  struct Stencil {
    [[nodiscard]] HWY_INLINE V time(std::size_t k, bool high, Index nodes) const {
      return hn::Load(d, sweep.scratch_ + slot + (high ? nodes : -nodes) * sweep.stride(k));
    }
    [[nodiscard]] HWY_INLINE auto low_wins_ties(std::size_t k) const {
      return hn::Load(hn::RebindToSigned<Tag<Real>>(), sweep.tiles_.unflipped[k].data());
    }
    [[nodiscard]] HWY_INLINE V offset(std::size_t k) const {
      return hn::Load(d, sweep.offsets_ + sweep.rows_[place][k]);
    }
    [[nodiscard]] HWY_INLINE V inverse_r() const { return hn::Load(d, sweep.taus_ + slot + lanes); }
    [[nodiscard]] HWY_INLINE V tau(std::size_t k, Mask<Real> low, Index nodes, V /*time*/) const {
      const Real* const own = sweep.taus_ + slot;
      return hn::IfThenElse(low, hn::Load(d, own - nodes * sweep.stride(k)),
                            hn::Load(d, own + nodes * sweep.stride(k)));
    }

    [[nodiscard]] HWY_INLINE auto rows() const {
      return typename WarpLanes<Real>::Rows{sweep.tables_, sweep.places_[place]};
    }
    [[nodiscard]] HWY_INLINE V speedup(std::size_t axis) const {
      return hn::Load(d, sweep.tiles_.warp->speedups(axis) + slot / 2);
    }
    [[nodiscard]] HWY_INLINE ConeDistance<V> distance() const {
      const Real* const more = sweep.tiles_.cone->more_slots() + slot;
      return {hn::Zero(d), inverse_r(), hn::Load(d, more), hn::Load(d, more + lanes)};
    }

    const AccurateSweep& sweep;
    Index slot;
    std::size_t place;
  };

  HWY_INLINE explicit AccurateSweep(const SweptLanes<Real, Dims>& tiles)
      : open_below_(hn::IfThenElseZero(hn::FirstN(d, tiles.count), hn::Set(d, infinity<Real>))),
        limit_(hn::Set(d, tiles.instance.max_time)),
        accurate_(tiles.instance),
        tiles_(tiles),
        scratch_(tiles.scratch),
        caps_(tiles.caps),
        taus_(Factored ? tiles.cone->slots() : nullptr),
        offsets_(Factored ? tiles.cone->offsets() : nullptr),
        rows_(Factored ? tiles.cone->rows() : nullptr),
        tables_(Warped ? tiles.warp->tables() : nullptr),
        places_(Warped ? tiles.warp->places() : nullptr),
        strides_{tiles.layout.stride[0], tiles.layout.stride[1]} {}

  /// From a slot to the next along the axis of term `k`.
  [[nodiscard]] HWY_INLINE Index stride(std::size_t k) const {
    return k == Dims - 1 ? 2 * lanes : strides_[k];
  }

  [[nodiscard]] HWY_INLINE Trial start(Index slot, std::size_t place) const {
    typename Accurate::Upwinds upwind;
    return accurate_.start(Stencil{*this, slot, place}, hn::Load(d, scratch_ + slot + lanes),
                           upwind);
  }

  /// As `Instance::as_stored` says, but a seed beyond the time limit is left for that to cut.
  [[nodiscard]] HWY_INLINE V capped(V time, V cap) const {
    const V bound = hn::Mul(hn::Set(d, tiles_.instance.overtaking_share()), cap);
    return hn::IfThenElse(hn::Le(bound, time),
                          hn::IfThenElse(hn::Le(cap, limit_), hn::Neg(cap), cap), time);
  }

  /// Returns whether the slot is a suspect.
  [[nodiscard]] HWY_INLINE bool finish(Index slot, const Trial& trial) const {
    Real* const own = scratch_ + slot;
    const V old = hn::Load(d, own);
    const V step = hn::Load(d, own + lanes);
    // Only a start has time 0, and it may have no seed that would close it.
    const auto is_open = and_less<Real>(hn::Lt(step, open_below_), hn::Zero(d), hn::Abs(old));
    V time = Accurate::finish(trial);
    if (HWY_UNLIKELY(caps_ != nullptr)) time = capped(time, hn::Load(d, caps_ + slot));
    time = hn::IfThenElse(hn::Le(time, limit_), time, hn::Set(d, infinity<Real>));
    time = hn::IfThenElse(is_open, time, old);
    hn::Store(time, d, own);
    if constexpr (Factored) {
      const V tau = hn::Mul(hn::Abs(time), hn::Load(d, taus_ + slot + lanes));
      hn::Store(hn::IfThenElse(is_open, tau, hn::Load(d, taus_ + slot)), d, taus_ + slot);
    }

    const auto changed = hn::Ne(time, old);
    const V note = hn::Min(hn::Abs(time), hn::Abs(old));
    hn::Store(hn::IfThenElse(changed, note, hn::Max(step, hn::Set(d, unchanged<Real>))), d,
              own + lanes);
    V latest_passed = hn::Abs(hn::Load(d, own - stride(0)));
    for (std::size_t k = 1; k < Dims; ++k)
      latest_passed = hn::Max(latest_passed, hn::Abs(hn::Load(d, own - stride(k))));
    return !hn::AllFalse(d, and_less<Real>(changed, note, latest_passed));
  }

  V open_below_;
  V limit_;
  Accurate accurate_;
  const SweptLanes<Real, Dims>& tiles_;
  Real* scratch_;
  const Real* caps_;
  Real* taus_;
  const Real* offsets_;
  const typename ConeLanes<Real, Dims>::Rows* rows_;
  const Real* tables_;
  const typename WarpLanes<Real>::Place* places_;
  std::array<Index, 2> strides_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
