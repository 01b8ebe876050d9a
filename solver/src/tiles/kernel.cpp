// Compiles the kernels for each vector target, and picks among them at run time. Highway's own
// dispatch is process-wide, and here the target is an option of each solve.
#include "tiles/kernel.hpp"

#include <amarch/solve.hpp>

#include <cstdint>
#include <vector>

// The kernels keep vectors in classes, which scalable vectors forbid, and the x86 targets left out
// would add build time and no speed.
#define HWY_DISABLED_TARGETS ~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
#define HWY_COMPILE_ALL_ATTAINABLE
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "tiles/visit-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Only constants, so that it is safe to read on any CPU.
template <class Real>
struct Entry {
  static constexpr std::int64_t target = HWY_TARGET;
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr auto make = &make_visitor<Real>;
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {
namespace {

template <class Real>
const std::vector<Kernel<Real>>& kernels() {
  // Cached, because asking the CPU takes many microseconds in a virtual machine.
  static const std::vector<Kernel<Real>> runnable = [] {
    std::vector<Kernel<Real>> found;
    [[maybe_unused]] const std::int64_t supported = hwy::SupportedTargets();
    const auto add = [&]<class Entry>(const char* name, Entry /*entry*/, bool runs) {
      if (runs) found.push_back({name, Entry::lanes, Entry::make});
    };
#if HWY_TARGETS & HWY_AVX3
    add("avx512", N_AVX3::Entry<Real>(), (supported & HWY_AVX3) != 0);
#endif
#if HWY_TARGETS & HWY_AVX2
    add("avx2", N_AVX2::Entry<Real>(), (supported & HWY_AVX2) != 0);
#endif
#if HWY_TARGETS & HWY_SSE4
    add("sse4", N_SSE4::Entry<Real>(), (supported & HWY_SSE4) != 0);
#endif
#if HWY_TARGETS & HWY_NEON
    add("neon", N_NEON::Entry<Real>(), (supported & HWY_NEON) != 0);
#endif
#if HWY_TARGETS & HWY_EMU128
    add("portable", N_EMU128::Entry<Real>(), true);
#elif HWY_TARGETS & HWY_SCALAR
    add("portable", N_SCALAR::Entry<Real>(), true);
#endif
    return found;
  }();
  return runnable;
}

}  // namespace

template <class Real>
const Kernel<Real>& find_kernel(const std::string& target) {
  std::string known;
  for (const Kernel<Real>& kernel : kernels<Real>()) {
    if (target.empty() || target == kernel.target) return kernel;
    known.append(known.empty() ? "" : ", ").append(kernel.target);
  }
  throw InputError(InputError::Cause::option,
                   "this CPU cannot run the vector target '" + target + "'; it can run " + known);
}

template const Kernel<float>& find_kernel(const std::string&);
template const Kernel<double>& find_kernel(const std::string&);

}  // namespace amarch::solver

std::vector<std::string> amarch::simd_targets() {
  std::vector<std::string> names;
  for (const auto& kernel : solver::kernels<double>()) names.push_back(kernel.target);
  return names;
}

#endif
