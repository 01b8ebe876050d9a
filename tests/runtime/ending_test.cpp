// Runs that end early. Each workload here would otherwise go on for ever.
#include <amarch/scheduler.hpp>

#include <atomic>
#include <limits>
#include <memory>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "support/catch.hpp"

namespace amarch::test {
namespace {

SchedulerOptions any_scheduler() {
  SchedulerOptions options = {.threads = GENERATE(1U, 8U), .chunk_size = GENERATE(0U, 4U)};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  options.simulate = GENERATE(false, true);
  if (GENERATE(false, true)) options.drift = 0;
  return options;
}

/// Calls `each(n, worker)` in the nth body. The items share `owner`, so its count shows any that
/// leak.
template <class Each>
RunReport run_for_ever(const SchedulerOptions& options, const std::shared_ptr<int>& owner,
                       const Each& each) {
  using Item = std::shared_ptr<int>;
  std::atomic<int> started = 0;
  const auto body = [&](const Item& item, double priority, Worker<Item>& worker) {
    const int number = ++started;
    worker.push(item, priority + 1 + number % 3);
    if (number < 500) worker.push(item, priority + 2);
    each(number, worker);
  };
  return for_each<Item>({{owner, 0}, {owner, 50}}, body, options);
}

TEST_CASE("An exception from the body reaches the caller, and the other items are freed") {
  const auto owner = std::make_shared<int>();
  const auto fail = [](int number, auto& /*worker*/) {
    if (number == 1000) throw std::out_of_range("from the body");
  };
  CHECK_THROWS_MATCHES(run_for_ever(any_scheduler(), owner, fail), std::out_of_range,
                       Message("from the body"));
  CHECK(owner.use_count() == 1);
}

TEST_CASE("After a stop request, each worker starts at most one more item") {
  const auto owner = std::make_shared<int>();
  std::stop_source stop;
  SchedulerOptions options = any_scheduler();
  options.stop = stop.get_token();
  std::atomic<bool> stopped = false;
  std::atomic<unsigned> afterwards = 0;
  const auto ask = [&](int number, auto& /*worker*/) {
    if (stopped) ++afterwards;
    if (number == 1000) stopped = stop.request_stop();
  };
  CHECK_THROWS_AS(run_for_ever(options, owner, ask), Stopped);
  CHECK(afterwards < options.threads);
  CHECK(owner.use_count() == 1);

  afterwards = 0;
  CHECK_THROWS_AS(run_for_ever(options, owner, ask), Stopped);
  CHECK(afterwards == 0);
  CHECK(owner.use_count() == 1);
}

TEST_CASE("A body may end the run, which frees the other items and still reports") {
  const auto owner = std::make_shared<int>();
  const SchedulerOptions options = any_scheduler();
  std::atomic<bool> ended = false;
  std::atomic<unsigned> afterwards = 0;
  std::atomic<unsigned> ran = 0;
  std::atomic<unsigned> told_of_all_workers = 0;
  const RunReport report = run_for_ever(options, owner, [&](int number, auto& worker) {
    ++ran;
    if (worker.count() == options.threads) ++told_of_all_workers;
    if (ended) ++afterwards;
    if (number != 1000) return;
    worker.end_run();
    ended = true;
  });
  CHECK(afterwards < options.threads);
  CHECK(report.total.pops == ran);
  CHECK(report.total.pushes == 2 + ran + 499);
  CHECK(told_of_all_workers == ran);
  CHECK(owner.use_count() == 1);
}

TEST_CASE("A search that skips the items after its best goal finds the best, and ends") {
  // From each number n, one step of cost 3 leads to n + 1, and one of cost 7 to n + 2.
  constexpr int goal = 12;
  std::atomic<double> best = std::numeric_limits<double>::infinity();
  const auto body = [&](int number, double cost, Worker<int>& worker) {
    if (cost >= best || number > goal) return worker.count_stale();
    if (number == goal) {
      for (double known = best; cost < known && !best.compare_exchange_weak(known, cost);) continue;
      return;
    }
    worker.push(number + 2, cost + 7);
    worker.push(number + 1, cost + 3);
  };
  for_each<int>({{0, 0}}, body, any_scheduler());
  CHECK(best == 3 * goal);
}

TEST_CASE("Another thread may ask for the stop") {
  std::stop_source stop;
  std::atomic<bool> running = false;
  const std::jthread asker([&] {
    while (!running) std::this_thread::yield();
    stop.request_stop();
  });
  CHECK_THROWS_AS(run_for_ever({.threads = 4, .stop = stop.get_token()}, nullptr,
                               [&](int /*number*/, auto& /*worker*/) { running = true; }),
                  Stopped);
}

}  // namespace
}  // namespace amarch::test
