#pragma once

#include <cstddef>

namespace amarch::runtime {

/// Two 64-byte lines, because x86 prefetches them in pairs and Apple's are 128 bytes.
inline constexpr std::size_t cache_line = 128;

inline void cpu_relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace amarch::runtime
