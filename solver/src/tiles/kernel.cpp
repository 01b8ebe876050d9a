// Compiles the kernels for each vector target, and picks among them at run time. Highway's own
// dispatch is process-wide, and here the target is an option of each solve.
#include "tiles/kernel.hpp"

#include <amarch/solve.hpp>

#include <cstdint>
#include <vector>

#include "simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tiles/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refine/diagonals-inl.hpp"
#include "refine/rows-inl.hpp"
#include "refine/update-inl.hpp"
#include "tiles/kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace amarch::solver::HWY_NAMESPACE {

/// Only constants, so that it is safe to read on any CPU.
template <class Real>
struct Entry {
  static constexpr std::int64_t target = HWY_TARGET;
  static constexpr Index lanes = lanes_of<Real>;
  static constexpr auto make = &make_kernels<Real>;
  static constexpr RefineKernels<Real> refine = {&link_row<Real>, &imply_row<Real>,
                                                 &update_batch<Real>, &sweep_one_way<Real>};
};

}  // namespace amarch::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace amarch::solver {
namespace {

template <class Real>
const std::vector<VectorTarget<Real>>& targets() {
  // Cached, because asking the CPU takes many microseconds in a virtual machine.
  static const std::vector<VectorTarget<Real>> runnable = [] {
    std::vector<VectorTarget<Real>> found;
    [[maybe_unused]] const std::int64_t supported = hwy::SupportedTargets();
    const auto add = [&]<class Entry>(const char* name, Entry /*entry*/, bool runs) {
      if (runs) found.push_back({name, Entry::lanes, Entry::make, Entry::refine});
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
    // Highway would also ask for AES, which the kernels do not use and some CPUs lack.
    add("neon", N_NEON::Entry<Real>(), true);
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
const VectorTarget<Real>& find_target(const std::string& name) {
  std::string known;
  for (const VectorTarget<Real>& target : targets<Real>()) {
    if (name.empty() || name == target.name) return target;
    known.append(known.empty() ? "" : ", ").append(target.name);
  }
  throw InputError(InputError::Cause::option,
                   "this CPU cannot run the vector target '" + name + "'; it can run " + known);
}

template const VectorTarget<float>& find_target(const std::string&);
template const VectorTarget<double>& find_target(const std::string&);

}  // namespace amarch::solver

std::vector<std::string> amarch::simd_targets() {
  std::vector<std::string> names;
  for (const auto& target : solver::targets<double>()) names.push_back(target.name);
  return names;
}

#endif
