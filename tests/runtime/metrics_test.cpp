// Rank error, delay, stale pops and the width's history.
#include <amarch/scheduler.hpp>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "kit/item_tree.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

/// Each item pushes two that are a little later, in no order.
template <class Watch>
RunReport run_fan(const SchedulerOptions& options, const Watch& watch) {
  const auto body = [&](unsigned item, double priority, Worker<unsigned>& worker) {
    watch(priority, false);
    for (unsigned child = 2 * item; child < std::min(2 * item + 2, 2000U); ++child) {
      const double later = priority + (child * 2654435761U) * 1e-9;
      worker.push(child, later);
      watch(later, true);
    }
  };
  watch(0, true);
  return for_each<unsigned>({{1, 0}}, body, options);
}

TEST_CASE("On one worker, rank error and delay are what the body sees") {
  const std::string scheduler = GENERATE(from_range(scheduler_names()));
  std::map<double, std::uint64_t> delay_of_waiting;
  std::vector<std::uint64_t> ranks;
  std::uint64_t longest_delay = 0;
  const auto watch = [&](double priority, bool is_push) {
    const auto own = delay_of_waiting.emplace(priority, 0).first;
    if (is_push) return;
    ranks.push_back(0);
    for (auto earlier = delay_of_waiting.begin(); earlier != own; ++earlier, ++ranks.back())
      ++earlier->second;
    longest_delay = std::max(longest_delay, own->second);
    delay_of_waiting.erase(own);
  };
  const RunReport report =
      run_fan({.threads = 1, .scheduler = scheduler, .rank_error = true}, watch);
  const MeanAndMax rank = report.rank_error.value_or(MeanAndMax{-1});
  const MeanAndMax delay = report.delay.value_or(MeanAndMax{-1});
  double sum = 0;
  for (const std::uint64_t each : ranks) sum += static_cast<double>(each);
  CAPTURE(scheduler);
  CHECK(rank.mean == sum / 1999);
  CHECK(rank.max == std::ranges::max(ranks));
  CHECK(delay.mean == sum / 1999);
  CHECK(delay.max == longest_delay);
  CHECK((rank.max == 0) == (scheduler == "strict"));
}

TEST_CASE("On many workers and in groups, every overtaking is one rank error and one delay") {
  const SchedulerOptions options = {.threads = 8,
                                    .scheduler = GENERATE(from_range(scheduler_names())),
                                    .simulate = GENERATE(false, true),
                                    .rank_error = true};
  runtime::ItemTree tree(3000);
  const RunReport report = tree.run(options, GENERATE(0, 7));
  CHECK(tree.each_ran_once());
  CHECK(report.rank_error.value_or(MeanAndMax{-1}).mean ==
        report.delay.value_or(MeanAndMax()).mean);
}

TEST_CASE("Stale pops are counted, and nothing is logged unless it is asked for") {
  const auto body = [](int item, double /*priority*/, Worker<int>& worker) {
    if (item % 4 == 0) worker.count_stale();
    if (item < 99) worker.push(item + 1, item);
  };
  const RunReport report = for_each<int>({{0, 0}}, body, {.threads = 2});
  CHECK(report.total.stale_pops == 25);
  CHECK_FALSE((report.rank_error || report.delay || !report.width_history.empty()));
}

TEST_CASE("The width's history ends with the width that is reported") {
  const RunReport report = run_fan({.threads = 1, .rank_error = true}, [](double, bool) {});
  REQUIRE(report.width_history.size() > 1);
  CHECK(report.width_history.back().width == report.bin_width);
  CHECK(std::ranges::is_sorted(report.width_history, {}, &WidthChange::seconds));
}

TEST_CASE("Each baseline's parameters trade order for locality", "[one thread]") {
  const auto rank_error = [](const char* scheduler, const char* name, double value) {
    const SchedulerOptions options = {.threads = 4,
                                      .scheduler = scheduler,
                                      .chunk_size = 1,
                                      .simulate = true,
                                      .parameters = {{name, value}},
                                      .costs = {{"item", 1000}},
                                      .rank_error = true};
    return run_fan(options, [](double, bool) {}).rank_error.value_or(MeanAndMax()).mean;
  };
  CHECK(rank_error("multiqueue", "stickiness", 64) > 2 * rank_error("multiqueue", "stickiness", 1));
  CHECK(rank_error("multiqueue", "queues", 16) > 2 * rank_error("multiqueue", "queues", 2));
  CHECK(rank_error("multiqueue", "buffer", 64) == rank_error("multiqueue", "buffer", 1));
  CHECK(rank_error("smq", "steal_probability", 0) > 2 * rank_error("smq", "steal_probability", 1));
}

}  // namespace
}  // namespace amarch::test
