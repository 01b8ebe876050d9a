// Each policy does what it says, as seen in the order of items and in the counters.
#include <amarch/scheduler.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <ctime>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "bins/bin_width.hpp"
#include "kit/item_tree.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

using Order = std::vector<double>;

Order order_of(const Order& priorities, SchedulerOptions options) {
  std::vector<Work<int>> initial;
  for (const double priority : priorities) initial.push_back({0, priority});
  Order order;
  options.threads = 1;
  for_each(
      initial, [&](int, double priority, Worker<int>&) { order.push_back(priority); }, options);
  return order;
}

/// Chains that advance through the priorities at `scale` per step, `chains` abreast.
template <class Observe>
RunReport run_chains(int chains, int steps, double scale, const SchedulerOptions& options,
                     const Observe& observe) {
  const auto body = [&](int left, double priority, Worker<int>& worker) {
    observe(priority);
    if (left < 0) {
      for (int chain = 0; chain < chains; ++chain) worker.push(steps, scale * chain / chains);
    } else if (left > 0) {
      worker.push(left - 1, priority + scale);
    }
  };
  return for_each<int>({{-1, 0}}, body, options);
}

TEST_CASE("One worker takes bins in order, and a bin's items oldest or newest first") {
  const Order given = {2.5, 0.7, 1.5, 0.2, 2.1, 0.5};
  const std::string binned = GENERATE("obim", "obim-shared");
  SchedulerOptions options = {.scheduler = binned, .bin_width = 1, .chunk_size = 2};
  CHECK(order_of(given, options) == Order{0.7, 0.2, 0.5, 1.5, 2.5, 2.1});
  options.bin_order = BinOrder::lifo;
  CHECK(order_of(given, options) == Order{0.5, 0.2, 0.7, 1.5, 2.1, 2.5});
  CHECK(order_of(given, {.scheduler = "strict"}) == Order{0.2, 0.5, 0.7, 1.5, 2.1, 2.5});
  CHECK(order_of(given, {.scheduler = "fifo"}) == given);
}

TEST_CASE("A body sees the items that follow in its chunk") {
  std::vector<int> seen;
  const auto look_ahead = [&](int, double, Worker<int>& worker) {
    seen.push_back(worker.upcoming(1).value_or(-1));
  };
  for_each<int>({{10}, {11}, {12}, {13}, {14}}, look_ahead, {.threads = 1, .chunk_size = 4});
  CHECK(seen == std::vector{12, 13, -1, -1, -1});
}

TEST_CASE("A drift limit keeps workers near the earliest unfinished bin") {
  const auto lead = [](const SchedulerOptions& options) {
    std::mutex mutex;
    double latest = 0;
    double most = 0;
    run_chains(32, 60, 1, options, [&](double priority) {
      const std::lock_guard lock(mutex);
      latest = std::max(latest, std::floor(priority));
      most = std::max(most, latest - std::floor(priority));
    });
    return most;
  };
  SchedulerOptions options = {.threads = 8, .bin_width = 1, .chunk_size = 2, .stress_seed = 1};
  options.scheduler = GENERATE("obim", "obim-shared");
  options.drift = GENERATE(0U, 3U);
  CHECK(lead(options) <= *options.drift);
}

TEST_CASE("The automatic width follows the scale of the priorities, and not the chunk size",
          "[one thread]") {
  const double scale = GENERATE(1e-9, 1.0, 1e12);
  SchedulerOptions options = {.threads = 1, .chunk_size = GENERATE(1U, 16U, 4096U)};
  options.scheduler = GENERATE("obim", "obim-shared");
  const RunReport report = run_chains(12000, 10, scale, options, [](double) {});
  const double items_per_bin = report.bin_width / scale * 12000;
  CHECK(items_per_bin > 1000);
  CHECK(items_per_bin < 8000);
}

TEST_CASE("A thief and an owner do not pull the automatic width to and fro") {
  const SchedulerOptions options = {.threads = 2};
  const runtime::Placement placement(options);
  runtime::BinWidth width({options, placement, {}});
  runtime::WidthTuner thief(width);
  runtime::WidthTuner owner(width);
  const std::vector<Entry> few = {{0, 0}, {0.5, 0}};
  const std::vector<Entry> crowd(1000, {0, 0});
  int narrowings = 0;
  for (int step = 0; step < 20000; ++step) {
    thief.observe_pop(step, few);
    const double before = width.get();
    // The owner's items push into their own bin, unless that is narrow.
    owner.observe_pop(0, few);
    if (before > 1) owner.observe_push(crowd);
    narrowings += width.get() < before ? 1 : 0;
  }
  CHECK(narrowings > 0);
  CHECK(narrowings < 30);
}

TEST_CASE("Items that were binned at another width still run in order") {
  // Sparse priorities widen the bins, and then a crowd that pushes in short steps narrows them.
  constexpr int crowd = 2000;
  constexpr double arrival = 1e6;
  Order order;
  const auto body = [&](int steps_left, double priority, Worker<int>& worker) {
    if (priority >= arrival) order.push_back(priority);
    if (priority < arrival - 1e4) return worker.push(0, priority + 1e4);
    if (priority < arrival) {
      for (int item = 0; item < crowd; ++item) worker.push(20, arrival + item * 7 % crowd);
    } else if (steps_left > 0) {
      worker.push(steps_left - 1, priority + 1);
    }
  };
  SchedulerOptions options = {.threads = 1, .chunk_size = 16};
  options.scheduler = GENERATE("obim", "obim-shared");
  for_each<int>({{0, 0}}, body, options);
  // Left in its wide bin, the whole crowd would run in the order of its pushes, which jumps back
  // and forth. The first few items show the tuner that the bin is too wide.
  const auto jumps_back = [](double a, double b) { return b < a - 100; };
  CHECK(std::adjacent_find(order.begin() + crowd / 4, order.end(), jumps_back) == order.end());
}

TEST_CASE("A crowd that lands in one wide bin is sorted, though it pushes nothing",
          "[one thread]") {
  constexpr int crowd = 200000;
  Order order;
  const auto body = [&](int steps_left, double priority, Worker<int>& worker) {
    if (steps_left > 1) return worker.push(steps_left - 1, priority + 1e6);
    if (steps_left == 0) return order.push_back(priority - 0x1p40);
    for (int item = 0; item < crowd; ++item) worker.push(0, 0x1p40 + item * 7919 % crowd);
  };
  for_each<int>({{9, 0}}, body, {.threads = 1});
  // Unsorted, the last items would have any priority.
  CHECK(*std::min_element(order.end() - 1000, order.end()) > crowd / 2.0);
}

TEST_CASE("The counters add up") {
  const RunReport report =
      run_chains(64, 9, 1, {.threads = 1, .bin_width = 1, .chunk_size = 16}, [](double) {});
  CHECK(report.total.pushes == 1 + 64 * 10);
  CHECK(report.total.pops == report.total.pushes);
  CHECK(report.total.chunks == 1 + 4 * 10);
  CHECK(report.total.chunk_fill == Approx(641.0 / 41));
  CHECK(report.total.bins == 1 + 10);
  CHECK(report.workers_ran == 1);
  CHECK_FALSE(report.pinned);
}

TEST_CASE("Without stealing, work stays with the worker that pushed it") {
  const SchedulerOptions options = {.threads = 8, .steal = Steal::none, .simulate = true};
  const RunReport report = run_chains(1000, 5, 1, options, [](double) {});
  CHECK(report.workers[0].pops == report.total.pops);
}

TEST_CASE("A larger steal amount needs fewer steals") {
  const auto steals = [](std::size_t amount) {
    const SchedulerOptions options = {.threads = 2,
                                      .bin_width = 1,
                                      .chunk_size = 1,
                                      .steal_amount = amount,
                                      .topology = "l3:1 core:2 pu:1",
                                      .simulate = true};
    const auto pause = [](double) { std::this_thread::sleep_for(std::chrono::microseconds(1)); };
    return run_chains(1000, 0, 1, options, pause).total.steal_hits.cache;
  };
  CHECK(4 * steals(32) < steals(1));
}

TEST_CASE("Idle workers sleep") {
  const auto wait = [](int, double, Worker<int>&) {
    std::this_thread::sleep_for(std::chrono::milliseconds(600));
  };
  const std::clock_t before = std::clock();
  const RunReport report = for_each<int>({{0, 0}}, wait, {.threads = 4});
  // CPU time, which a busy machine does not inflate. Spinning would make the two about equal.
  const double used = static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
  CHECK(used < report.total.idle_seconds / 4);
}

}  // namespace
}  // namespace amarch::test
