
#if defined(__SANITIZE_THREAD__)
#define AMARCH_WATCHED_FOR_RACES
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define AMARCH_WATCHED_FOR_RACES
#endif
#endif

#include <amarch/internal/threads.hpp>
#include <amarch/scheduler_options.hpp>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <list>
#include <mutex>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

namespace amarch::runtime {
namespace {

const pid_t first_process = getpid();

/// A forked child has none of TBB's threads, and may have their locks held for ever.
bool is_forked_child() {
  return getpid() != first_process;
}

bool can_use_tbb() {
#ifdef AMARCH_WATCHED_FOR_RACES
  // ThreadSanitizer cannot see the synchronisation inside a distribution's libtbb.
  return false;
#else
  return !is_forked_child();
#endif
}

void run_on_new_threads(unsigned count, const std::function<void(unsigned)>& worker) {
  std::vector<std::jthread> threads;
  try {
    for (unsigned index = 1; index < count; ++index) threads.emplace_back(worker, index);
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
    // Those that did start can do all the work.
  }
  worker(0);
}

/// Lends a run an arena that no other run is using. Arenas are kept, because a worker that has just
/// left one lingers there for a while, and so would come late to a new one.
class BorrowedArena {
 public:
  explicit BorrowedArena(int size) {
    Spares& spares = all_spares();
    const std::lock_guard guard(spares.mutex);
    const auto found = std::ranges::find(spares.arenas, size, &tbb::task_arena::max_concurrency);
    if (found == spares.arenas.end()) {
      own_.emplace_back(size);
    } else {
      own_.splice(own_.end(), spares.arenas, found);
    }
  }
  BorrowedArena(const BorrowedArena&) = delete;
  BorrowedArena& operator=(const BorrowedArena&) = delete;
  ~BorrowedArena() {
    Spares& spares = all_spares();
    const std::lock_guard guard(spares.mutex);
    spares.arenas.splice(spares.arenas.begin(), own_);
    if (spares.arenas.size() > most_spares) spares.arenas.pop_back();
  }

  tbb::task_arena* operator->() { return &own_.front(); }

 private:
  static constexpr std::size_t most_spares = 8;

  struct Spares {
    std::mutex mutex;
    /// The latest first.
    std::list<tbb::task_arena> arenas;
  };

  /// Never destroyed: another thread may still be solving at exit, and a forked child must not call
  /// into TBB.
  static Spares& all_spares() {
    static auto* const spares = new Spares;
    return *spares;
  }

  std::list<tbb::task_arena> own_;
};

}  // namespace

unsigned requested_threads(unsigned threads) {
  constexpr unsigned most = 4096;
  if (threads > most) {
    throw std::invalid_argument("the number of threads must be at most " + std::to_string(most));
  }
  return threads == 0 ? default_threads() : threads;
}

unsigned usable_threads(unsigned count) {
  if (count <= 1 || is_forked_child()) return count;
  // An arena wider than the limit would make TBB print a warning.
  const std::size_t limit =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  return static_cast<unsigned>(std::min<std::size_t>(count, limit));
}

void run_on_threads(unsigned count, const std::function<void(unsigned)>& worker) {
  count = usable_threads(count);
  if (count <= 1) return worker(0);
  if (!can_use_tbb()) return run_on_new_threads(count, worker);
  // Without isolation, a body that waits in a TBB loop could pick up a worker that has not
  // started, which would then wait for ever for the item beneath it on the stack.
  const auto isolated = [&](unsigned index) {
    tbb::this_task_arena::isolate([&] { worker(index); });
  };
  // Workers take the caller's floating-point mode, as new threads would, but not its cancellation.
  // The mode is captured out here, since an arena imposes that of whoever first used it.
  tbb::task_group_context context(tbb::task_group_context::isolated,
                                  tbb::task_group_context::fp_settings);
  BorrowedArena arena(static_cast<int>(count));
  arena->execute([&] {
    tbb::task_group group(context);
    for (unsigned index = 1; index < count; ++index) {
      group.run([&isolated, index] { isolated(index); });
    }
    group.run_and_wait([&] { isolated(0); });
  });
}

}  // namespace amarch::runtime
