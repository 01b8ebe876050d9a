#include <amarch/internal/cpu.hpp>
#include <amarch/sharing.hpp>

#include <thread>

namespace amarch {

void SpinLock::wait_and_take() {
  constexpr int spins_before_yield = 128;
  for (int spins = 0; !take();) {
    if (spins < spins_before_yield) {
      ++spins;
      runtime::cpu_relax();
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace amarch
