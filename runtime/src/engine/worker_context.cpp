#include <amarch/custom_scheduler.hpp>
#include <amarch/internal/cpu.hpp>

#include <chrono>
#include <thread>

namespace amarch {

void WorkerContext::dawdle() {
  const std::size_t draw = random_below(256);
  if (draw == 0) {
    std::this_thread::sleep_for(std::chrono::microseconds(50));
  } else if (draw < 16) {
    std::this_thread::yield();
  } else if (draw < 64) {
    for (std::size_t pause = 0; pause < draw; ++pause) runtime::cpu_relax();
  }
}

Counters WorkerContext::report() const {
  Counters all = counters;
  if (all.chunks != 0)
    all.chunk_fill = static_cast<double>(items_in_chunks_) / static_cast<double>(all.chunks);
  return all;
}

}  // namespace amarch
