// One Gauss-Seidel sweep over a group of tiles or the diagonals of one, and what it leaves undone.
//
// A sweep is final wherever the front runs its way. It has missed a node only if a neighbour that
// came after it fell below it. Then the tile needs another sweep, reversed on that axis.
#if defined(AMARCH_TILES_PLAIN_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_PLAIN_SWEEP_INL
#undef AMARCH_TILES_PLAIN_SWEEP_INL
#else
#define AMARCH_TILES_PLAIN_SWEEP_INL
#endif

#include <hwy/highway.h>

#include <amarch/buffer.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>

#include "tiles/exact-inl.hpp"
#include "tiles/kernel.hpp"
#include "tiles/prefetch.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

template <class Real, std::size_t Dims, bool Even, class Layout>
class Sweeper {
 public:
  using V = Vec<Real>;
  using Neighbours = std::array<V, Dims>;

  Sweeper(const Instance<Real>& instance, const Layout& layout, Real* scratch)
      : exact_(Axes<Real, Dims>(instance.storage.template ratios<Real, Dims>())),
        layout_(layout),
        scratch_(scratch),
        suspects_(layout_.order.size()) {}

  /// Updates each open node of the first `count` lanes once. Returns, for each term of the
  /// operator, the earliest time that overtook a node.
  HWY_NOINLINE Neighbours sweep(std::size_t count, Prefetcher& prefetcher) {
    constexpr std::size_t overlap = Layout::overlap;
    // Locals, which vector stores cannot alias.
    const Strides strides(layout_);
    Real* const scratch = scratch_;
    const std::uint32_t* slots = layout_.order.data();
    const std::uint32_t* const end = slots + layout_.order.size() - overlap;
    const V open_below = hn::IfThenElseZero(hn::FirstN(d, count), hn::Set(d, infinity<Real>));
    Suspect* suspect = suspects_.data();

    // One update is a chain of some 70 cycles, and too many instructions for a CPU to overlap it
    // with enough others by itself. So each turn finishes one node, and estimates a later one.
    HWY_ALIGN Real trials[overlap][(Dims + 1) * lanes];
    for (std::size_t next = 0; next < overlap; ++next)
      start(strides, scratch + slots[next], trials[next]);
    for (; slots != end; slots += overlap) {
#pragma GCC unroll 4
      for (std::size_t next = 0; next < overlap; ++next) {
        const std::uint32_t slot = slots[next];
        const std::uint32_t ahead = finish(strides, scratch + slot, trials[next], open_below);
        // Too irregular to branch on.
        *suspect = Suspect{ahead} << 32U | slot;
        suspect += ahead != 0 ? 1 : 0;
        start(strides, scratch + slots[next + overlap], trials[next]);
      }
      prefetcher.step();
    }
    return overtaking(strides, {suspects_.data(), suspect});
  }

 private:
  using Exact = ExactLanes<Real, Dims, Even>;
  static constexpr Tag<Real> d{};
  static constexpr Index lanes = lanes_of<Real>;

  /// The lanes that fell below some neighbour which the sweep had passed, above their slot.
  using Suspect = std::uint64_t;

  static constexpr bool is_diagonal = std::is_same_v<Layout, DiagonalLayout>;

  /// Those that a `LaneLayout` fixes stay constants.
  struct Strides {
    explicit Strides(const Layout& layout) : first(layout.stride[0]), middle(layout.stride[1]) {
      if constexpr (is_diagonal) to_step = layout.to_step;
    }

    /// From a slot to the next along the axis of term `k`.
    Index operator[](std::size_t k) const {
      if (k == Dims - 1) return is_diagonal ? first - 1 : 2 * lanes;
      return k == 0 ? first : middle;
    }

    HWY_INLINE V step_in(const Real* slot) const {
      return time_in(slot + (is_diagonal ? to_step : lanes));
    }

    Index first;
    Index middle;
    Index to_step = 0;
  };

  static HWY_INLINE V time_in(const Real* slot) {
    return is_diagonal ? hn::LoadU(d, slot) : hn::Load(d, slot);
  }

  /// Writes the neighbours' times and the estimate to `started`.
  HWY_INLINE void start(const Strides& strides, const Real* slot, Real* started) const {
    Neighbours a;
    for (std::size_t k = 0; k < Dims; ++k)
      a[k] = hn::Min(time_in(slot - strides[k]), time_in(slot + strides[k]));
    const auto trial = exact_.estimate(a, strides.step_in(slot));
    for (std::size_t k = 0; k < Dims; ++k) hn::Store(trial.a[k], d, started + k * lanes);
    hn::Store(trial.guess, d, started + Dims * lanes);
  }

  /// Returns the lanes that are suspect.
  HWY_INLINE std::uint32_t finish(const Strides& strides, Real* slot, const Real* started,
                                  V open_below) const {
    Neighbours a;
    for (std::size_t k = 0; k < Dims; ++k) a[k] = hn::Load(d, started + k * lanes);
    const V old = time_in(slot);
    const V step = strides.step_in(slot);
    const V earliest = Exact::earliest_of_trial(a);
    const auto wanted = and_less<Real>(hn::Lt(step, open_below), earliest, old);
    const V updated =
        exact_.correct({a, step, earliest, hn::Load(d, started + Dims * lanes)}, wanted);
    const auto fell = and_less<Real>(wanted, updated, old);
    hn::Store(hn::IfThenElse(fell, updated, old), d, slot);

    V latest_passed = time_in(slot - strides[0]);
    for (std::size_t k = 1; k < Dims; ++k)
      latest_passed = hn::Max(latest_passed, time_in(slot - strides[k]));
    return lane_bits<Real>(and_less<Real>(fell, updated, latest_passed));
  }

  /// A passed node can fall only if it is open, and its other neighbour on that axis is later too.
  HWY_INLINE Neighbours overtaking(const Strides& strides, std::span<const Suspect> all) const {
    const V never = hn::Set(d, infinity<Real>);
    Neighbours earliest;
    for (V& time : earliest) time = never;
    for (const Suspect suspect : all) {
      const Real* const slot = scratch_ + static_cast<std::uint32_t>(suspect);
      const auto fell = mask_of<Real>(static_cast<std::uint32_t>(suspect >> 32U));
      const V time = hn::IfThenElse(fell, time_in(slot), never);
#pragma GCC unroll 3
      for (std::size_t k = 0; k < Dims; ++k) {
        const Real* const passed = slot - strides[k];
        const V bound = hn::Min(time_in(passed), time_in(passed - strides[k]));
        const auto overtook = and_less<Real>(hn::Lt(strides.step_in(passed), never), time, bound);
        earliest[k] = hn::Min(earliest[k], hn::IfThenElse(overtook, time, never));
      }
    }
    return earliest;
  }

  const Exact exact_;
  const Layout& layout_;
  Real* scratch_;
  Buffer<Suspect> suspects_;
};

/// A kernel whose sweep has the grid's number of axes, and knows whether their spacings are equal.
template <template <class, std::size_t, bool> class Kernel, class Real, class... Arguments>
std::unique_ptr<TileKernel<Real>> make_for_grid(const Storage& storage,
                                                const Arguments&... arguments) {
  if (storage.ratio == std::array<double, 3>{1, 1, 1}) {
    if (storage.is_volume()) return std::make_unique<Kernel<Real, 3, true>>(arguments...);
    return std::make_unique<Kernel<Real, 2, true>>(arguments...);
  }
  if (storage.is_volume()) return std::make_unique<Kernel<Real, 3, false>>(arguments...);
  return std::make_unique<Kernel<Real, 2, false>>(arguments...);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
