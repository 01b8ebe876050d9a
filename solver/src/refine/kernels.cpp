// Compiles the accurate schemes' kernels for each vector target. simd/targets.hpp explains how.
#include "refine/kernels.hpp"

#include <array>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refine/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refine/implied-inl.hpp"
#include "refine/update-inl.hpp"

#if HWY_ONCE

namespace amarch::solver {

template <class Real>
const RefineKernels<Real>& refine_kernels(const std::string& name) {
#define AMARCH_ENTRY(label, space, needs) \
  RefineKernels<Real>{&space::update_batch<Real>, &space::imply_row<Real>},
  static constexpr std::array targets = {AMARCH_FOR_EACH_TARGET(AMARCH_ENTRY)};
  return targets[target_number(name)];
}

template const RefineKernels<float>& refine_kernels(const std::string&);
template const RefineKernels<double>& refine_kernels(const std::string&);

}  // namespace amarch::solver

#endif
