// The vector targets to compile for. Include it before any Highway header.
#pragma once

#if defined(AMARCH_THREAD_SANITIZER)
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
