#include "threads.hpp"

// ThreadSanitizer cannot see the synchronisation inside a distribution's libtbb, so under it the
// same workers run on plain threads.
#if defined(__SANITIZE_THREAD__)
#define AMARCH_PLAIN_THREADS
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define AMARCH_PLAIN_THREADS
#endif
#endif

#include <amarch/scheduler_options.hpp>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace amarch::runtime {

unsigned requested_threads(unsigned threads) {
  constexpr unsigned most = 4096;
  if (threads > most) {
    throw std::invalid_argument("the number of threads must be at most " + std::to_string(most));
  }
  return threads == 0 ? default_threads() : threads;
}

unsigned usable_threads(unsigned count) {
  if (count <= 1) return count;
  // An arena wider than the limit would make TBB print a warning.
  const std::size_t limit =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  return static_cast<unsigned>(std::min<std::size_t>(count, limit));
}

void run_on_threads(unsigned count, const std::function<void(unsigned)>& worker) {
  count = usable_threads(count);
  if (count <= 1) return worker(0);
#ifdef AMARCH_PLAIN_THREADS
  std::vector<std::jthread> threads;
  for (unsigned index = 1; index < count; ++index) threads.emplace_back(worker, index);
  worker(0);
#else
  // Without isolation, a body that waits in a TBB loop could pick up a worker that has not
  // started, which would then wait for ever for the item beneath it on the stack.
  const auto isolated = [&](unsigned index) {
    tbb::this_task_arena::isolate([&] { worker(index); });
  };
  tbb::task_arena arena(static_cast<int>(count));
  arena.execute([&] {
    // Workers take the caller's floating-point mode, as new threads would, but not its
    // cancellation.
    tbb::task_group_context context(tbb::task_group_context::isolated,
                                    tbb::task_group_context::fp_settings);
    tbb::task_group group(context);
    for (unsigned index = 1; index < count; ++index) {
      group.run([&isolated, index] { isolated(index); });
    }
    isolated(0);
    group.wait();
  });
#endif
}

}  // namespace amarch::runtime
