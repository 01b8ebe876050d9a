// Compiles the tile kernels for each vector target. simd/targets.hpp explains how.
#include "tiles/kernel.hpp"

#include <array>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/kernels-inl.hpp"

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
const VectorTarget<Real>& find_target(const std::string& name) {
  // Only constants, so that it is safe to set up on any CPU.
#define AMARCH_ENTRY(label, space, needs) \
  VectorTarget<Real>{label, space::lanes_of<Real>, &space::make_kernel<Real>},
  static constexpr std::array targets = {AMARCH_FOR_EACH_TARGET(AMARCH_ENTRY)};
  return targets[target_number(name)];
}

template const VectorTarget<float>& find_target(const std::string&);
template const VectorTarget<double>& find_target(const std::string&);

}  // namespace amarch::solver

#endif
