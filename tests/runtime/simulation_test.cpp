// What a simulation charges.
#include <amarch/internal/work_clock.hpp>
#include <amarch/scheduler.hpp>

#include <chrono>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "support/catch.hpp"

namespace amarch::test {
namespace {

using Costs = std::map<std::string, double>;

/// 4000 chains of ten items each.
RunReport simulate(const std::string& scheduler, unsigned workers, const Costs& costs,
                   const std::string& topology = "core:64 pu:1") {
  std::vector<Work<unsigned>> initial(4000);
  for (unsigned item = 0; item < initial.size(); ++item) initial[item] = {item, item * 0.25};
  const auto body = [](unsigned item, double priority, Worker<unsigned>& worker) {
    if (item < 36000) worker.push(item + 4000, priority + ((item * 2654435761U) >> 22U));
  };
  return for_each(initial, body,
                  {.threads = workers,
                   .scheduler = scheduler,
                   .topology = topology,
                   .simulate = true,
                   .costs = costs});
}

TEST_CASE("Fixed costs repeat exactly", "[one thread]") {
  const std::string scheduler = GENERATE(from_range(scheduler_names()));
  const RunReport first = simulate(scheduler, 7, {{"item", 50}});
  const RunReport second = simulate(scheduler, 7, {{"item", 50}});
  CHECK(first.simulated_seconds == second.simulated_seconds);
  for (unsigned worker = 0; worker < 7; ++worker)
    CHECK(first.workers[worker].pops == second.workers[worker].pops);
  CHECK(first.simulated_seconds > 40000 * 50e-9 / 7);
}

TEST_CASE("Fixed costs add up", "[one thread]") {
  // Each item is a batch, and takes the lock to be popped. Nine in ten were pushed under it.
  const RunReport report = simulate("strict", 1, {{"item", 100}, {"batch", 10}, {"lock", 1}});
  CHECK(report.simulated_seconds == Approx(1e-9 * (40000 * 111 + 36000)));
}

TEST_CASE("One queue for all scales only where contention is free", "[one thread]") {
  const auto gain = [](const char* scheduler, const Costs& costs) {
    return simulate(scheduler, 1, costs).simulated_seconds /
           simulate(scheduler, 16, costs).simulated_seconds;
  };
  CHECK(gain("strict", {{"item", 100}, {"line", 0}}) > 15);
  CHECK(gain("strict", {{"item", 100}}) < 2);
  CHECK(gain("smq", {{"item", 100}}) > 8);
}

TEST_CASE("A line from another node costs more", "[one thread]") {
  const Costs costs = {{"item", 100}, {"line", 50}, {"remote", 500}};
  CHECK(simulate("strict", 8, costs, "pack:4 [numa] core:2 pu:1").simulated_seconds >
        2 * simulate("strict", 8, costs).simulated_seconds);
}

TEST_CASE("Time without the CPU is not charged") {
  runtime::WorkClock clock;
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  CHECK(clock.seconds() < 0.1);
}

TEST_CASE("Bad costs are refused") {
  CHECK_THROWS_WITH(simulate("obim", 2, {{"lines", 1}}), ContainsSubstring("'lines'; there are"));
  CHECK_THROWS_WITH(simulate("obim", 2, {{"line", -1}}), ContainsSubstring("from 0"));
  const auto body = [](int, double, Worker<int>&) {};
  CHECK_THROWS_WITH(for_each<int>({}, body, {.costs = {{"line", 1}}}),
                    ContainsSubstring("for a simulation"));
}

}  // namespace
}  // namespace amarch::test
