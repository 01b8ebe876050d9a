// The model is cut into thin uniform slabs. Among those the first arrival is either the direct wave
// or one that runs along the top of a slab, and both have a closed form in the horizontal slowness
// p.
#include "layers_below.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace amarch::formats {
namespace {

struct Slab {
  double top;
  double thickness;
  double slowness;
};

/// The part of a ray that crosses slabs. Its time is `p * reach + delay`.
struct Legs {
  Legs(std::span<const Slab> crossed, double p) {
    for (const Slab& slab : crossed) {
      const double vertical = std::sqrt((slab.slowness - p) * (slab.slowness + p));
      reach += slab.thickness * p / vertical;
      delay += slab.thickness * vertical;
    }
  }

  double reach = 0;
  double delay = 0;
};

double direct_time(std::span<const Slab> crossed, double distance) {
  if (crossed.empty()) return INFINITY;
  double low = 0;
  double high = std::ranges::min(crossed, {}, &Slab::slowness).slowness;
  for (int halving = 0; halving < 40; ++halving) {
    const double p = (low + high) / 2;
    (Legs(crossed, p).reach < distance ? low : high) = p;
  }
  return low * distance + Legs(crossed, low).delay;
}

/// From the top of the first slab to that of slab `end`. The grid holds the first `inside` slabs.
std::optional<LostWave> lost_wave_to(std::span<const Slab> slabs, std::size_t end,
                                     std::size_t inside, double distance) {
  // Smaller gains are within the error of the slabs, and of most solves.
  constexpr double least_gain = 0.002;
  double within = direct_time(slabs.first(end), distance);
  double least_slowness = INFINITY;
  std::optional<LostWave> best;
  for (std::size_t along = 0; along < slabs.size(); ++along) {
    const double p = slabs[along].slowness;
    if (p >= least_slowness) continue;
    least_slowness = p;
    if (along < end) continue;
    const Legs down(slabs.first(along), p);
    const Legs up(slabs.subspan(end, along - end), p);
    if (down.reach + up.reach > distance) continue;
    const double time = p * distance + down.delay + up.delay;
    if (along < inside) {
      within = std::min(within, time);
    } else if (const double gain = 1 - time / within; gain > (best ? best->gain : least_gain)) {
      best = {slabs[0].top, slabs[end].top, gain, slabs[along].top + slabs[along].thickness};
    }
  }
  return best;
}

}  // namespace

std::optional<LostWave> find_lost_wave(double top, double bottom, double distance,
                                       const std::function<double(double, double)>& speed_between) {
  constexpr std::size_t in_grid = 128;
  constexpr std::size_t most = 8 * in_grid;
  double thickness = (bottom - top) / in_grid;
  if (!(thickness > 0) || !(distance > 0)) return std::nullopt;
  std::vector<Slab> slabs;
  std::size_t inside = 0;
  // Below the grid the slabs thicken, until no wave could gain by going deeper.
  for (std::size_t number = 0; number < most && top < bottom + distance; ++number) {
    const double end = number + 1 == in_grid ? bottom : top + thickness;
    if (const double speed = speed_between(top, end); speed > 0) {
      slabs.push_back({top, end - top, 1 / speed});
      inside += number < in_grid ? 1 : 0;
    } else if (!slabs.empty()) {
      break;
    }
    top = end;
    if (number >= in_grid) thickness *= 1.02;
  }
  if (inside == 0) return std::nullopt;
  const auto between_tops = lost_wave_to(slabs, 0, inside, distance);
  return between_tops ? between_tops : lost_wave_to(slabs, inside / 2, inside, distance);
}

}  // namespace amarch::formats
