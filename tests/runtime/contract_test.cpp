// What every scheduler owes its caller, under every policy: each item runs exactly once.
#include <amarch/internal/rounds.hpp>
#include <amarch/internal/virtual_time.hpp>
#include <amarch/scheduler.hpp>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>

#include <atomic>
#include <cfenv>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "kit/item_tree.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

constexpr std::uint32_t items = 3000;

std::vector<SchedulerOptions> policies() {
  const std::string sockets = "pack:4 [numa] l3:1 core:2 pu:1";
  return {{},
          {.bin_width = 1e-9},
          {.bin_width = 1e9},
          {.chunk_size = 1},
          {.bin_width = 2, .chunk_size = 4096},
          {.chunk_size = 4, .bin_order = BinOrder::lifo},
          {.chunk_size = 4, .steal = Steal::random, .topology = sockets},
          {.steal = Steal::none},
          {.chunk_size = 2, .steal_amount = 8, .topology = sockets},
          {.bin_width = 1, .chunk_size = 4, .drift = 0},
          {.steal = Steal::none, .drift = 0},
          {.chunk_size = 4, .drift = 2, .topology = sockets},
          {.pin = true},
          {.chunk_size = 4, .drift = 1, .topology = sockets, .simulate = true}};
}

std::vector<SchedulerOptions> every_scheduler_and_policy(unsigned threads) {
  std::vector<SchedulerOptions> all;
  for (const std::string& scheduler : scheduler_names()) {
    for (SchedulerOptions options : policies()) {
      options.scheduler = scheduler;
      options.threads = threads;
      all.push_back(options);
    }
  }
  return all;
}

/// Makes no assertion, so that any thread may call it.
bool keeps_contract(const SchedulerOptions& options, std::size_t group = 0) {
  runtime::ItemTree tree(items);
  const RunReport report = tree.run(options, group);
  return tree.each_ran_once() && report.total.pushes == items && report.total.pops == items &&
         report.workers.size() == options.threads && report.workers_ran >= 1;
}

TEST_CASE("The seven schedulers are registered") {
  for (const char* name : {"obim", "obim-shared", "multiqueue", "smq", "mbq", "strict", "fifo"}) {
    CHECK(std::ranges::count(scheduler_names(), name) == 1);
  }
}

TEST_CASE("Each item runs exactly once") {
  const unsigned threads = GENERATE(1, 2, 8, 64);
  const bool stressed = GENERATE(false, true);
  std::uint64_t case_number = 0;
  for (SchedulerOptions options : every_scheduler_and_policy(threads)) {
    ++case_number;
    options.stress_seed = stressed ? case_number : 0;
    CAPTURE(options.scheduler, case_number, threads, stressed);
    CHECK(keeps_contract(options));
  }
}

TEST_CASE("Each item runs exactly once when the body takes them in groups") {
  const unsigned threads = GENERATE(1, 8);
  std::uint64_t case_number = 0;
  for (SchedulerOptions options : every_scheduler_and_policy(threads)) {
    options.stress_seed = ++case_number;
    CAPTURE(options.scheduler, case_number, threads);
    CHECK(keeps_contract(options, 7));
  }
}

TEST_CASE("A group reaches across bins, but not under a drift limit") {
  const auto first_group = [](const SchedulerOptions& options) {
    std::vector<std::size_t> sizes;
    const auto take_all = [&](runtime::GroupWorker<int>& worker) {
      for (sizes.push_back(0); worker.take();) ++sizes.back();
    };
    runtime::for_each_group<int>({{0, 0}, {1, 0.5}, {2, 10}, {3, 20}}, 4, take_all, options);
    return sizes.front();
  };
  CHECK(first_group({.threads = 1, .bin_width = 1}) == 4);
  CHECK(first_group({.threads = 1, .bin_width = 1, .drift = 0}) == 2);
}

TEST_CASE("Eight workers finish under a TBB parallelism limit of 1") {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 1);
  for (const SchedulerOptions& options : every_scheduler_and_policy(8)) {
    CAPTURE(options.scheduler);
    CHECK(keeps_contract(options));
  }
  CHECK(runtime::ItemTree(items).run({.threads = 8}).workers_ran == 1);
}

TEST_CASE("Two runs may go on at once") {
  for (const SchedulerOptions& options : every_scheduler_and_policy(8)) {
    bool other = false;
    std::thread beside([&] { other = keeps_contract(options); });
    const bool own = keeps_contract(options);
    beside.join();
    CAPTURE(options.scheduler);
    CHECK((own && other));
  }
}

/// ThreadSanitizer cannot see how libtbb hands tasks over, so there the loop keeps to one thread.
template <class Body>
void tbb_loop(int count, const Body& body) {
#ifdef AMARCH_THREAD_SANITIZER
  tbb::task_arena(1).execute([&] { tbb::parallel_for(0, count, body); });
#else
  tbb::parallel_for(0, count, body);
#endif
}

TEST_CASE("A run may start inside the caller's own TBB loop") {
  const auto all = every_scheduler_and_policy(8);
  std::atomic<int> broken = 0;
  tbb_loop(static_cast<int>(all.size()), [&](int i) { broken += keeps_contract(all[i]) ? 0 : 1; });
  CHECK(broken == 0);
}

TEST_CASE("A body may start a run of its own") {
  std::atomic<int> kept = 0;
  const auto body = [&](int, double, Worker<int>&) { kept += keeps_contract({.threads = 3}); };
  for_each(std::vector<Work<int>>(6), body, {.threads = 4, .chunk_size = 1});
  CHECK(kept == 6);
}

#ifndef AMARCH_THREAD_SANITIZER
TEST_CASE("A body may wait in a TBB loop of its own") {
  std::atomic<int> sum = 0;
  const auto body = [&](int, double, Worker<int>&) { tbb_loop(100, [&](int) { ++sum; }); };
  for_each(std::vector<Work<int>>(200), body, {.threads = 8, .chunk_size = 1});
  CHECK(sum == 200 * 100);
}
#endif

TEST_CASE("Any priority but NaN, and any movable item, will do") {
  using Item = std::unique_ptr<std::string>;
  constexpr double inf = std::numeric_limits<double>::infinity();
  for (const SchedulerOptions& options : every_scheduler_and_policy(2)) {
    std::atomic<std::size_t> letters = 0;
    const auto body = [&](Item word, double /*priority*/, Worker<Item>& worker) {
      letters += word->size();
      if (word->size() == 1) return;
      for (const double priority : {-inf, -1.7e308, -0.0, 5e-324, 1e17, 1.7e308, inf}) {
        worker.push(std::make_unique<std::string>(word->substr(1)), priority);
      }
    };
    std::vector<Work<Item>> initial;
    initial.push_back({std::make_unique<std::string>("word"), inf});
    for_each(std::move(initial), body, options);
    CAPTURE(options.scheduler);
    CHECK(letters == 4 + 7 * 3 + 49 * 2 + 343);
  }
}

TEST_CASE("A run without items ends at once") {
  for (const SchedulerOptions& options : every_scheduler_and_policy(8)) {
    CHECK(for_each<int>(
              {}, [](int, double, Worker<int>&) {}, options)
              .total.pops == 0);
  }
}

TEST_CASE("Bad options are refused with the reason") {
  const auto run = [](const SchedulerOptions& options, double priority = 0) {
    for_each<int>(
        {{0, priority}}, [](int, double, Worker<int>&) {}, options);
  };
  CHECK_THROWS_WITH(run({.scheduler = "heap"}), ContainsSubstring("'heap'; there are fifo"));
  CHECK_THROWS_WITH(run({.threads = 1U << 20U}), ContainsSubstring("threads"));
  CHECK_THROWS_WITH(run({.bin_width = -1}), ContainsSubstring("bin width"));
  CHECK_THROWS_WITH(run({.bin_width = std::nan("")}), ContainsSubstring("bin width"));
  CHECK_THROWS_WITH(run({.chunk_size = 1U << 30U}), ContainsSubstring("chunk size"));
  CHECK_THROWS_WITH(run({.steal_amount = 0}), ContainsSubstring("steal amount"));
  CHECK_THROWS_WITH(run({.topology = "four sockets"}), ContainsSubstring("'four sockets'"));
  CHECK_THROWS_WITH(run({}, std::nan("")), ContainsSubstring("NaN"));
}

TEST_CASE("Every run has its own caller's rounding mode, whatever ran before it") {
  for (const int mode : {FE_UPWARD, FE_TONEAREST, FE_DOWNWARD, FE_TONEAREST}) {
    std::atomic<int> others = 0;
    const auto body = [&](int /*item*/, double /*priority*/, Worker<int>& /*worker*/) {
      others += std::fegetround() != mode ? 1 : 0;
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    };
    std::fesetround(mode);
    for_each(std::vector<Work<int>>(100), body, {.threads = 2, .chunk_size = 1});
    std::fesetround(FE_TONEAREST);
    CHECK(others == 0);
  }
}

TEST_CASE("Virtual time adds up simulated runs, simulated rounds and what lies between") {
  const auto pause = [] {
    for (runtime::WorkClock busy; busy.seconds() < 0.011;) continue;
  };
  runtime::VirtualTime clock;
  std::vector<unsigned> workers;
  runtime::run_pieces(4, {}, 4, [&](std::size_t /*piece*/, unsigned worker) {
    workers.push_back(worker);
    pause();
  });
  pause();
  for_each<int>({{}}, [&](int, double, Worker<int>&) { pause(); }, {.simulate = true});
  CHECK(workers == std::vector<unsigned>{0, 1, 2, 3});
  CHECK(clock.seconds() >= 0.03);
}

}  // namespace
}  // namespace amarch::test
