// Compiles the plain scheme's tile kernels for each vector target. simd/targets.hpp explains how.
#include "tiles/kernel.hpp"

#include <array>
#include <utility>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/plain_kernel-inl.hpp"

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
VectorTarget find_target(const std::string& name) {
  // Only constants, so that it is safe to set up on any CPU.
#define AMARCH_LANES(label, space, needs, entry) std::pair(label, space::lanes_of<Real>),
  static constexpr std::array targets = {AMARCH_FOR_EACH_TARGET(AMARCH_LANES, )};
  const std::size_t number = target_number(name);
  return {number, targets[number].first, targets[number].second};
}

template <class Real>
std::unique_ptr<TileKernel<Real>> make_plain_kernel(const KernelSetup<Real>& setup) {
  return AMARCH_ON_TARGET(setup.target, make_kernel<Real>)(setup);
}

template VectorTarget find_target<float>(const std::string&);
template VectorTarget find_target<double>(const std::string&);
template std::unique_ptr<TileKernel<float>> make_plain_kernel(const KernelSetup<float>&);
template std::unique_ptr<TileKernel<double>> make_plain_kernel(const KernelSetup<double>&);

}  // namespace amarch::solver

#endif
