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
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "tiles/exact-inl.hpp"
#include "tiles/kernel.hpp"
#include "tiles/skew-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Even>
class Sweeper {
 public:
  using Exact = ExactLanes<Real, Dims, Even>;
  /// As many updates as the registers can hold half done.
  static constexpr std::size_t group_size = HWY_MAX_BYTES < 64 ? 2 : Dims == 2 ? 4 : 3;

  Sweeper(const KernelSetup<Real>& setup, const Exact& exact)
      : exact_(exact),
        copy_(setup.copy),
        layout_(setup.layout),
        memory_(2 * static_cast<std::size_t>(layout_.size)),
        active_(static_cast<std::size_t>(layout_.size / lanes) + 2),
        overtaking_(active_.size()) {
    std::fill(memory_.begin(), memory_.begin() + layout_.size, -infinity<Real>);
  }

  SweepOutcome first_sweep(const SweepOrder& order, AxisSet flipped, Lines wanted_next) {
    const FlippedView<Real> view(copy_, flipped);
    skew(copy_.times, view, -halo_slices, view.count[1], memory_.data());
    skew_side(copy_.times, view, true, layout_, memory_.data());

    const Skewed tile = skewed();
    Overtaking* overtaking = overtaking_.data();
    const std::size_t groups = order.groups.size() / group_size;
    Prefetcher prefetcher(wanted_next, groups);
    for (const std::uint32_t *group = order.groups.data(), *end = group + groups * group_size;
         group != end; group += group_size) {
      prefetcher.step();
      update<true>(tile, group, overtaking, std::make_index_sequence<group_size>());
    }
    unskew(view);
    return {order.fronts.size(), {overtaking_.data(), overtaking}};
  }

  SweepOutcome sweep(const SweepOrder& order, AxisSet flipped) {
    const FlippedView<Real> view(copy_, flipped);
    skew(copy_.times, view, -halo_slices, view.count[1] + halo_slices, memory_.data());
    for (const bool before : {true, false}) {
      skew_side(copy_.times, view, before, layout_, memory_.data());
    }
    skew(copy_.steps, view, 0, view.count[1], memory_.data() + layout_.size);

    const Skewed tile = skewed();
    Overtaking* overtaking = overtaking_.data();
    std::uint32_t* const active = active_.data();
    const std::uint32_t* const offsets = order.fronts.data();
    const std::uint32_t spare = layout_.spare();
    std::size_t updated = 0;
    std::size_t next = 0;
    for (const std::size_t front_end : order.front_ends) {
      std::size_t count = 0;
      for (; next < front_end; ++next) {
        active[count] = offsets[next];
        count += will_fall(tile, offsets[next]) ? 1 : 0;
      }
      active[count] = spare;
      for (std::size_t first = 0; first < count; first += 2) {
        update<false>(tile, active + first, overtaking, std::make_index_sequence<2>());
      }
      updated += count;
    }
    if (updated != 0) unskew(view);
    return {updated, {overtaking_.data(), overtaking}};
  }

 private:
  using V = Vec<Real>;
  using M = Mask<Real>;
  using Neighbours = std::array<V, Dims>;
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr Index halo_slices = Dims == 3 ? 1 : 0;
  static constexpr Tag<Real> d{};

  /// What a sweep needs, in a local that vector stores cannot alias.
  struct Skewed {
    /// The neighbours that the sweep has passed, with their signs.
    HWY_INLINE Neighbours passed(const Real* here) const {
      Neighbours before;
      before[0] = hn::Load(d, here - lanes);
      if constexpr (Dims == 3) before[1] = hn::Load(d, here - to_next_slice);
      before.back() = window<lanes - 1, Real>(hn::Load(d, here - to_next_column), before[0]);
      return before;
    }

    HWY_INLINE Neighbours earlier(const Real* here, Neighbours a) const {
      const V below = hn::Load(d, here + lanes);
      a[0] = min_magnitude(a[0], below);
      if constexpr (Dims == 3) a[1] = min_magnitude(a[1], hn::Load(d, here + to_next_slice));
      a.back() =
          min_magnitude(a.back(), window<1, Real>(below, hn::Load(d, here + to_next_column)));
      return a;
    }

    Real* times;
    Index to_step;
    Index to_next_slice;
    Index to_next_column;
  };

  Skewed skewed() {
    return {memory_.data(), layout_.size, layout_.slice_stride,
            layout_.column_stride - (lanes - 1) * lanes};
  }

  void skew(const Real* plain, const FlippedView<Real>& view, Index first, Index end, Real* to) {
    const auto kernel = view.stride[2] < 0 ? skew_slices<true, Real> : skew_slices<false, Real>;
    kernel(plain, view, first, end, layout_, to);
  }

  void unskew(const FlippedView<Real>& view) {
    const auto kernel = view.stride[2] < 0 ? unskew_slices<true, Real> : unskew_slices<false, Real>;
    kernel(memory_.data(), layout_, view, copy_.times);
  }

  /// Needs no square root: a node falls exactly if the time just before its own is reached.
  HWY_INLINE bool will_fall(const Skewed& tile, std::uint32_t offset) const {
    const Real* const here = tile.times + offset;
    const V old = hn::Load(d, here);
    const V step = hn::Load(d, here + tile.to_step);
    const Neighbours a = tile.earlier(here, tile.passed(here));
    return !hn::AllFalse(d, exact_.reaches(nudged(old, -1), a, hn::Mul(step, step)));
  }

  struct Started {
    typename Exact::Trial trial;
    V latest_passed;
  };

  /// Updates one group. In a tile's `First` sweep, a node holds its step until it gets its time.
  template <bool First, std::size_t... Member>
  HWY_INLINE void update(const Skewed& tile, const std::uint32_t* group, Overtaking*& overtaking,
                         std::index_sequence<Member...> /*members*/) const {
    const Started started[] = {start<First>(tile, group[Member])...};
    (finish<First>(tile, group[Member], started[Member], overtaking), ...);
  }

  template <bool First>
  HWY_INLINE Started start(const Skewed& tile, std::uint32_t offset) const {
    const Real* const here = tile.times + offset;
    const Neighbours passed = tile.passed(here);
    const V latest = hn::Max(passed[0], passed[1]);
    return {First ? exact_.estimate_from_signed(passed, hn::Load(d, here))
                  : exact_.estimate(tile.earlier(here, passed), hn::Load(d, here + tile.to_step)),
            Dims == 2 ? latest : hn::Max(latest, passed.back())};
  }

  template <bool First>
  HWY_INLINE void finish(const Skewed& tile, std::uint32_t offset, const Started& started,
                         Overtaking*& overtaking) const {
    const auto& trial = started.trial;
    const V old = First ? hn::IfThenElse(hn::Gt(trial.step, hn::Zero(d)),
                                         hn::Set(d, infinity<Real>), trial.step)
                        : hn::Load(d, tile.times + offset);
    const M wanted = hn::Lt(trial.earliest, old);
    const V updated = exact_.correct(trial, wanted);
    const M fell = First ? wanted : and_less<Real>(wanted, updated, old);
    hn::Store(hn::IfThenElse(fell, updated, old), d, tile.times + offset);

    const auto ahead = lane_bits<Real>(and_less<Real>(fell, updated, started.latest_passed));
    // Rare in a first sweep, and too irregular to branch on in later ones.
    if (First && HWY_LIKELY(ahead == 0)) return;
    *overtaking = {offset, ahead};
    overtaking += ahead != 0 ? 1 : 0;
  }

  const Exact& exact_;
  PlainTile<Real>& copy_;
  const SkewedLayout layout_;
  /// The skewed times, then the steps.
  Buffer<Real> memory_;
  /// The vectors of a wavefront that have a node to lower.
  Buffer<std::uint32_t> active_;
  Buffer<Overtaking> overtaking_;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
