// Node-by-node updates inside one tile, for changes too small or too winding to be worth a sweep.
// Queued nodes are gathered into vectors, so the operator still runs on many at once.
#if defined(AMARCH_TILES_RIPPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AMARCH_TILES_RIPPLE_INL
#undef AMARCH_TILES_RIPPLE_INL
#else
#define AMARCH_TILES_RIPPLE_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "tiles/exact-inl.hpp"
#include "tiles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// See `TileKernels::ripple`.
template <class Real, std::size_t Dims, bool Even>
bool ripple_through(PlainTile<Real>& tile, const ExactLanes<Real, Dims, Even>& exact,
                    NodeQueue& queue, std::size_t longest, std::size_t budget, Tally* tally) {
  constexpr std::size_t batch = 32;
  const Tag<Real> d;
  Real* const times = tile.times;
  const Real* const steps = tile.steps;
  std::array<std::int32_t, Dims> stride{};
  for (std::size_t k = 0; k < Dims; ++k) {
    stride[k] = static_cast<std::int32_t>(tile.stride[axis_of<Dims>(k)]);
  }
  struct {
    HWY_ALIGN std::array<std::array<Real, batch>, Dims> a;
    HWY_ALIGN std::array<Real, batch> step;
    HWY_ALIGN std::array<Real, batch> time;
    std::array<std::int32_t, batch> node;
  } taken{};

  std::size_t tried = 0;
  std::size_t written = 0;
  while (!queue.empty() && queue.size() <= longest && tried < budget) {
    const std::size_t count = std::min(queue.size(), batch);
    for (std::size_t i = 0; i < count; ++i) {
      const std::int32_t node = taken.node[i] = queue.pop();
      HWY_UNROLL(3)
      for (std::size_t k = 0; k < Dims; ++k) {
        taken.a[k][i] =
            std::min(std::abs(times[node - stride[k]]), std::abs(times[node + stride[k]]));
      }
      taken.step[i] = steps[node];
      taken.time[i] = times[node];
    }

    std::uint32_t fell = 0;
    for (std::size_t i = 0; i < count; i += lanes_of<Real>) {
      std::array<Vec<Real>, Dims> a;
      for (std::size_t k = 0; k < Dims; ++k) a[k] = hn::Load(d, &taken.a[k][i]);
      const auto old = hn::Load(d, &taken.time[i]);
      const auto trial = exact.estimate(a, hn::Load(d, &taken.step[i]));
      const auto wanted = hn::And(hn::FirstN(d, count - i), hn::Lt(trial.earliest, old));
      const auto updated = exact.correct(trial, wanted);
      hn::Store(updated, d, &taken.time[i]);
      fell |= lane_bits<Real>(hn::And(wanted, hn::Lt(updated, old))) << i;
    }

    for (; fell != 0; fell &= fell - 1, ++written) {
      const int i = std::countr_zero(fell);
      const std::int32_t node = taken.node[i];
      const Real time = times[node] = taken.time[i];
      HWY_UNROLL(3)
      for (std::size_t k = 0; k < Dims; ++k) {
        queue.push_if(times[node - stride[k]] > time, node - stride[k]);
        queue.push_if(times[node + stride[k]] > time, node + stride[k]);
      }
    }
    tried += count;
  }
  if (tally != nullptr) {
    tally->evaluated += tried;
    tally->written += written;
  }
  return written != 0;
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
