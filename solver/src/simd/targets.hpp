// The vector targets that the kernels are compiled for. Include it before any Highway header.
//
// How one kernel becomes several. Highway compiles the same source once for each instruction set.
// A file such as tiles/kernel.cpp names itself in HWY_TARGET_INCLUDE and includes foreach_target.h,
// which includes that file again for each target. Each time, HWY_NAMESPACE is another name, such as
// N_AVX2, and the code between HWY_BEFORE_NAMESPACE and HWY_AFTER_NAMESPACE may use that target's
// instructions. What must be compiled only once stands under `#if HWY_ONCE`.
//
// Headers with vector code are named -inl.hpp, and must be read again for each target, so
// `#pragma once` will not do. Highway flips HWY_TARGET_TOGGLE between targets. The odd guard at the
// top of such a header lets it in when its own macro agrees with that, and then flips its macro,
// which keeps it out until the next target.
//
// Highway's own dispatch is process-wide. Here the target is an option of each solve, so each file
// of kernels picks its entry point with AMARCH_ON_TARGET.
#pragma once

#if defined(AMARCH_ONLY_TARGET)
// The `kernels` preset. Highway always needs a portable target too.
#define HWY_DISABLED_TARGETS ~(AMARCH_ONLY_TARGET | HWY_EMU128 | HWY_SCALAR)
#elif defined(AMARCH_THREAD_SANITIZER)
// Every target takes the same locks, so one vector width is enough to look for races.
#define HWY_DISABLED_TARGETS ~(HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
#elif defined(__SANITIZE_ADDRESS__)
// The portable target has one lane under GCC 12.2, and emulated vectors elsewhere. This way one
// compiler tests both. Emulated vectors touch the same memory as SSE4's.
#define HWY_BROKEN_EMU128 0
#define HWY_DISABLED_TARGETS ~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
#else
// The kernels keep vectors in classes, which scalable vectors forbid, and the x86 targets left out
// would add build time and no speed.
#define HWY_DISABLED_TARGETS ~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
#endif
#define HWY_COMPILE_ALL_ATTAINABLE

#include <hwy/detect_targets.h>

#include <array>
#include <cstddef>
#include <string>

#if HWY_TARGETS & HWY_AVX3
#define AMARCH_WITH_AVX512(X, entry) X("avx512", N_AVX3, HWY_AVX3, entry)
#else
#define AMARCH_WITH_AVX512(X, entry)
#endif
#if HWY_TARGETS & HWY_AVX2
#define AMARCH_WITH_AVX2(X, entry) X("avx2", N_AVX2, HWY_AVX2, entry)
#else
#define AMARCH_WITH_AVX2(X, entry)
#endif
#if HWY_TARGETS & HWY_SSE4
#define AMARCH_WITH_SSE4(X, entry) X("sse4", N_SSE4, HWY_SSE4, entry)
#else
#define AMARCH_WITH_SSE4(X, entry)
#endif
#if HWY_TARGETS & HWY_NEON
// Highway would also ask for AES, which the kernels do not use and some CPUs lack.
#define AMARCH_WITH_NEON(X, entry) X("neon", N_NEON, 0, entry)
#else
#define AMARCH_WITH_NEON(X, entry)
#endif
#if HWY_TARGETS & HWY_EMU128
#define AMARCH_WITH_PORTABLE(X, entry) X("portable", N_EMU128, 0, entry)
#else
#define AMARCH_WITH_PORTABLE(X, entry) X("portable", N_SCALAR, 0, entry)
#endif

/// Expands `X(name, namespace, what the CPU must support, entry)` for each target, best first.
#define AMARCH_FOR_EACH_TARGET(X, entry) \
  AMARCH_WITH_AVX512(X, entry)           \
  AMARCH_WITH_AVX2(X, entry)             \
  AMARCH_WITH_SSE4(X, entry) AMARCH_WITH_NEON(X, entry) AMARCH_WITH_PORTABLE(X, entry)

/// The function called `entry` in the namespace of the target with that number.
#define AMARCH_ON_TARGET(number, entry) \
  std::array{AMARCH_FOR_EACH_TARGET(AMARCH_ADDRESS, entry)}[number]
#define AMARCH_ADDRESS(label, space, needs, entry) &space::entry,

namespace amarch::solver {

/// The target's place in that list; the best one's for an empty name. Throws `InputError` if this
/// CPU cannot run it.
std::size_t target_number(const std::string& name);

}  // namespace amarch::solver
