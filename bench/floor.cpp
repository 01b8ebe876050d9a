#include "floor.hpp"

#include <algorithm>

#include "simd/targets.hpp"
#include "work/ranges.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "floor.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/exact-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Each vector takes its neighbours from a few kilobytes back, which are cached and long finished.
template <std::size_t Dims, bool Even>
void stream_range(const float* speeds, double* times, Index size) {
  constexpr Index lanes = lanes_of<double>;
  constexpr Index back = 512;
  const Tag<double> d;
  Terms<double, Dims> ratios;
  ratios.fill(Even ? 1 : 0.8);
  ratios[0] = 1;
  const ExactLanes<double, Dims, Even> exact{Axes<double, Dims>(ratios)};
  const auto start = [&](Index node) HWY_ATTR {
    const auto speed = hn::PromoteTo(d, hn::LoadU(hn::Rebind<float, Tag<double>>(), speeds + node));
    std::array<Vec<double>, Dims> a;
    for (std::size_t k = 0; k < Dims; ++k) a[k] = hn::Load(d, times + node - back + k * lanes);
    return exact.estimate(a, quotient<float>(hn::Set(d, 1), hn::Max(speed, hn::Set(d, 1))));
  };

  Index node = std::min(back, size);
  std::fill_n(times, node, 1000);
  for (; node + 2 * lanes <= size; node += 2 * lanes) {
    const auto first = start(node);
    const auto second = start(node + lanes);
    hn::Store(exact.correct(first, hn::FirstN(d, lanes)), d, times + node);
    hn::Store(exact.correct(second, hn::FirstN(d, lanes)), d, times + node + lanes);
  }
  std::fill(times + node, times + size, 1000);
}

void stream(const float* speeds, double* times, Index size, std::size_t axes, bool even) {
  const auto plane = even ? stream_range<2, true> : stream_range<2, false>;
  const auto volume = even ? stream_range<3, true> : stream_range<3, false>;
  (axes == 3 ? volume : plane)(speeds, times, size);
}

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {
namespace {

HWY_EXPORT(stream);

void stream_on_best_target(const float* speeds, double* times, Index size, std::size_t axes,
                           bool even) {
  HWY_DYNAMIC_DISPATCH(stream)(speeds, times, size, axes, even);
}

}  // namespace
}  // namespace amarch::solver

amarch::Buffer<double> amarch::bench::stream_updates(std::span<const float> speeds,
                                                     std::size_t axes, bool equal_spacing,
                                                     unsigned threads) {
  using solver::Index;
  Buffer<double> times(speeds.size());
  solver::for_each_range(std::ssize(speeds), {.threads = threads}, [&](Index first, Index end) {
    solver::stream_on_best_target(&speeds[first], &times[first], end - first, axes, equal_spacing);
  });
  return times;
}

#endif
