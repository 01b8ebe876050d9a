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
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <list>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "machine/affinity.hpp"
#include "machine/team.hpp"
#include "machine/thread_limit.hpp"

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

std::size_t tbb_limit() {
  return tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
}

/// TBB counts the CPUs once, at its first use. Unless the program has set a limit of its own, the
/// CPUs that the caller has now count instead.
std::size_t parallelism_limit() {
  static const auto first_count = static_cast<std::size_t>(tbb::info::default_concurrency());
  const std::size_t limit = tbb_limit();
  return limit == first_count ? std::max(1U, Affinity().count()) : limit;
}

/// Threads that live as long as the run, for when TBB's cannot be used.
class PlainTeam final : public Team {
 public:
  explicit PlainTeam(const Member& member) : member_(member) {}

  void run(unsigned count) {
    std::vector<std::jthread> threads;
    for (unsigned number = count - 1; number > 0; --number) calls_.push_back(number);
    try {
      while (threads.size() + 1 < count) threads.emplace_back([this] { serve(); });
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
      // Those that did start can do all the work.
    }
    member_(0, *this);
    const std::lock_guard lock(mutex_);
    over_ = true;
    changed_.notify_all();
  }

  void call(unsigned number) override {
    const std::lock_guard lock(mutex_);
    calls_.push_back(number);
    changed_.notify_one();
  }

 private:
  void serve() {
    for (;;) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return over_ || !calls_.empty(); });
      if (over_) return;
      const unsigned number = calls_.back();
      calls_.pop_back();
      lock.unlock();
      member_(number, *this);
    }
  }

  const Member& member_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<unsigned> calls_;
  bool over_ = false;
};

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

/// Each call of a member is a task, so one that returns gives its thread back to TBB.
class TbbTeam final : public Team {
 public:
  /// Members take the caller's CPUs and floating-point mode, as new threads would, but not its
  /// cancellation. The mode is captured here, since an arena imposes that of whoever first used it.
  explicit TbbTeam(const Member& member)
      : member_(member),
        context_(tbb::task_group_context::isolated, tbb::task_group_context::fp_settings) {}

  void run(unsigned count) {
    BorrowedArena(static_cast<int>(count))->execute([&] {
      tbb::task_group group(context_);
      group_ = &group;
      for (unsigned number = 1; number < count; ++number) spawn(number);
      group.run_and_wait([this] { play(0); });
    });
  }

  void call(unsigned number) override {
    // Outside the calling member's isolation, for the reason below.
    tbb::this_task_arena::isolate([&] { spawn(number); });
  }

 private:
  void spawn(unsigned number) {
    group_->run([this, number] { callers_cpus_.confine([&] { play(number); }); });
  }

  /// Without isolation, a body that waits in a TBB loop could pick up a member that has not
  /// started, which could then wait for ever for the item beneath it on the stack.
  void play(unsigned number) {
    tbb::this_task_arena::isolate([&] { member_(number, *this); });
  }

  const Member& member_;
  const Affinity callers_cpus_;
  tbb::task_group_context context_;
  tbb::task_group* group_ = nullptr;
};

/// Counts the threads that runs are using besides their callers'.
class BusyHelpers {
 public:
  explicit BusyHelpers(unsigned count) : count_(count), before_(all.fetch_add(count)) {}
  BusyHelpers(const BusyHelpers&) = delete;
  BusyHelpers& operator=(const BusyHelpers&) = delete;
  ~BusyHelpers() { all -= count_; }

  [[nodiscard]] unsigned before() const { return before_; }

  static inline std::atomic<unsigned> all = 0;

 private:
  unsigned count_;
  unsigned before_;
};

}  // namespace

unsigned requested_threads(unsigned threads) {
  if (threads > most_threads) {
    throw std::invalid_argument("the number of threads must be at most " +
                                std::to_string(most_threads));
  }
  return threads == 0 ? default_threads() : threads;
}

unsigned usable_threads(unsigned count) {
  if (count > 1 && !is_forked_child())
    count = static_cast<unsigned>(std::min<std::size_t>(count, parallelism_limit()));
  return count <= 1 ? count : 1 + room_for_threads(count - 1, BusyHelpers::all).threads;
}

void run_team(unsigned count, const Member& member) {
  if (count <= 1) return PlainTeam(member).run(1);
  const BusyHelpers helpers(count - 1);
  // An arena wider than the limit would make TBB print a warning.
  if (can_use_tbb() && count <= tbb_limit() && room_for_threads(count - 1, helpers.before()).ample)
    return TbbTeam(member).run(count);
  PlainTeam(member).run(count);
}

}  // namespace amarch::runtime
