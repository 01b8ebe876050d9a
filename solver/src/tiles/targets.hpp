// The vector targets to compile for. Include it before any Highway header.
#pragma once

// The kernels keep vectors in classes, which scalable vectors forbid, and the x86 targets left out
// would add build time and no speed.
#define HWY_DISABLED_TARGETS ~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
#define HWY_COMPILE_ALL_ATTAINABLE
