// Workers come when there is work, and go when there is none.
//
// Nothing here is timed: items wait for each other, and give up only after far longer than any
// thread takes to start.
#include <amarch/scheduler.hpp>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <array>
#include <atomic>
#include <chrono>
#include <string>
#include <thread>
#include <vector>

#include "support/catch.hpp"

namespace amarch::test {
namespace {

using namespace std::chrono_literals;

template <class Condition>
bool comes_true(const Condition& condition) {
  const auto deadline = std::chrono::steady_clock::now() + 20s;
  while (!condition() && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(100us);
  return condition();
}

/// A place where a number of threads wait for each other.
class Meeting {
 public:
  explicit Meeting(int expected) : expected_(expected) {}

  void attend() {
    ++present_;
    if (!failed_ && !comes_true([this] { return failed_ || present_ >= expected_; }))
      failed_ = true;
  }
  [[nodiscard]] bool took_place() const { return !failed_ && present_ >= expected_; }

 private:
  int expected_;
  std::atomic<int> present_ = 0;
  std::atomic<bool> failed_ = false;
};

TEST_CASE("Every worker arrives, run after run") {
  for (int run = 0; run < 40; ++run) {
    const int threads = 2 + run % 3;
    Meeting meeting(threads);
    const RunReport report = for_each(std::vector<Work<int>>(threads),
                                      [&](int, double, Worker<int>&) { meeting.attend(); },
                                      {.threads = static_cast<unsigned>(threads), .chunk_size = 1});
    REQUIRE(meeting.took_place());
    CHECK(report.workers_ran == static_cast<unsigned>(threads));
  }
}

TEST_CASE("A run that stays narrow and quick still gets its other workers in the end") {
  std::atomic<bool> has_other = false;
  const auto deadline = std::chrono::steady_clock::now() + 20s;
  std::atomic<int> first = -1;
  const auto body = [&](int, double priority, Worker<int>& worker) {
    const auto own = static_cast<int>(worker.index());
    if (int known = -1; !first.compare_exchange_strong(known, own) && known != own)
      has_other = true;
    if (!has_other && std::chrono::steady_clock::now() < deadline) worker.push(0, priority + 1);
  };
  for_each<int>(std::vector<Work<int>>(600), body, {.threads = 2});
  CHECK(has_other);
}

TEST_CASE("Workers that have left come back for new work") {
  SchedulerOptions options = {.threads = 8, .chunk_size = 1};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  // It offers others only one chunk of its heap, and cannot offer more while it waits here.
  if (options.scheduler == "smq") options.chunk_size = 0;
  options.pin = GENERATE(false, true);
  Meeting meeting(8);
  const auto body = [&](int children, double, Worker<int>& worker) {
    if (children == 0) return meeting.attend();
    std::this_thread::sleep_for(100ms);
    for (int child = 0; child < children; ++child) worker.push(0, 1);
  };
  const RunReport report = for_each<int>({{8}}, body, options);
  CAPTURE(options.scheduler);
  CHECK(meeting.took_place());
  CHECK(report.pinned == options.pin);
}

TEST_CASE("By default, a few slow items spread over all the workers") {
  SchedulerOptions options = {.threads = 8};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  const bool pushed = GENERATE(false, true);
  const int count = GENERATE(8, 64);
  Meeting meeting(8);
  const auto body = [&](int children, double, Worker<int>& worker) {
    if (children == 0) meeting.attend();
    for (int child = 0; child < children; ++child) worker.push(0, 1);
  };
  for_each(pushed ? std::vector<Work<int>>{{count}} : std::vector<Work<int>>(count), body, options);
  CAPTURE(options.scheduler, pushed, count);
  CHECK(meeting.took_place());
}

TEST_CASE("Slow items that follow many quick ones spread too") {
  SchedulerOptions options = {.threads = 4};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  std::array<std::atomic<int>, 4> slow_items = {};
  const auto body = [&](int quick_left, double priority, Worker<int>& worker) {
    if (quick_left == 0) {
      ++slow_items.at(worker.index());
      return std::this_thread::sleep_for(10ms);
    }
    for (int child = 0; child < (quick_left == 1 ? 64 : 1); ++child)
      worker.push(quick_left - 1, priority + 1);
  };
  for_each<int>({{20000}}, body, options);
  CAPTURE(options.scheduler);
  for (const std::atomic<int>& count : slow_items) CHECK(count > 0);
}

// Under ThreadSanitizer, runs have threads of their own.
#ifndef AMARCH_THREAD_SANITIZER
TEST_CASE("Idle workers leave TBB's threads to the host program and to other runs") {
  constexpr int all = 4;
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, all);
  Meeting of_tasks(all - 1);
  Meeting of_items(all - 1);
  // One of TBB's three threads may be the one that runs the only item, and waits here.
  const auto use_the_others = [&] {
    tbb::task_arena(all).execute([&] {
      tbb::task_group tasks;
      for (int task = 1; task < all; ++task) tasks.run([&] { of_tasks.attend(); });
      tasks.wait();
    });
    for_each(std::vector<Work<int>>(all - 1), [&](int, double, Worker<int>&) { of_items.attend(); },
             {.threads = all, .chunk_size = 1});
  };
  const auto body = [&](int, double, Worker<int>&) {
    std::this_thread::sleep_for(50ms);
    std::thread(use_the_others).join();
  };
  for_each<int>({{}}, body, {.threads = all});
  CHECK(of_tasks.took_place());
  CHECK(of_items.took_place());
}
#endif

}  // namespace
}  // namespace amarch::test
