#pragma once

#include <unistd.h>

#include <atomic>

namespace amarch::solver {

/// A mutex that a forked child does not inherit locked: the thread that held it is not there. What
/// it guards must be usable wherever that thread had got to.
class ProcessLock {
 public:
  void lock() {
    const pid_t own = ::getpid();
    while (holder_.exchange(own) == own) holder_.wait(own);
  }

  void unlock() {
    holder_ = 0;
    holder_.notify_all();
  }

 private:
  std::atomic<pid_t> holder_ = 0;
};

}  // namespace amarch::solver
