#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <map>
#include <mutex>
#include <utility>

namespace amarch::solver {

/// Runs steps 0, 1, 2... in that order and one at a time, though threads bring them in any order.
/// Whoever brings the next step runs it, and those that were waiting for it.
class OrderedSteps {
 public:
  /// Returns once at most `backlog` steps up to this one have still to run, so with 0 the step may
  /// use the caller's variables. False after a failure. Throws what a step throws.
  bool bring(std::size_t number, std::function<void()> step, std::size_t backlog) {
    std::unique_lock lock(mutex_);
    waiting_.emplace(number, std::move(step));
    if (!running_) run_due_steps(lock);
    changed_.wait(lock, [&] { return failed_ ? !running_ : number < next_ + backlog; });
    return !failed_;
  }

  /// For a thread that will never bring its step.
  void fail() {
    const std::lock_guard lock(mutex_);
    failed_ = true;
    changed_.notify_all();
  }

 private:
  void run_due_steps(std::unique_lock<std::mutex>& lock) {
    while (!failed_ && waiting_.contains(next_)) {
      auto due = waiting_.extract(next_);
      running_ = true;
      lock.unlock();
      std::exception_ptr failure;
      try {
        std::exchange(due.mapped(), nullptr)();
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      running_ = false;
      failed_ |= failure != nullptr;
      ++next_;
      changed_.notify_all();
      if (failure) std::rethrow_exception(failure);
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::size_t, std::function<void()>> waiting_;
  std::size_t next_ = 0;
  bool running_ = false;
  bool failed_ = false;
};

}  // namespace amarch::solver
