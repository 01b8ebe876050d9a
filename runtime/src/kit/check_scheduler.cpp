#include <amarch/custom_scheduler.hpp>
#include <amarch/internal/threads.hpp>

#include <oneapi/tbb/global_control.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <limits>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

#include "kit/item_tree.hpp"

namespace amarch::runtime {
namespace {

/// Returns whether each item ran exactly once, and counts them as they do.
using Workload = bool (*)(const SchedulerOptions&, std::atomic<std::size_t>& progress);

template <std::size_t Group>
bool tree_of_items(const SchedulerOptions& options, std::atomic<std::size_t>& progress) {
  ItemTree tree(3000, &progress);
  tree.run(options, Group);
  return tree.each_ran_once();
}

bool extreme_priorities(const SchedulerOptions& options, std::atomic<std::size_t>& progress) {
  constexpr double inf = std::numeric_limits<double>::infinity();
  const auto body = [&](int depth, double /*priority*/, Worker<int>& worker) {
    ++progress;
    if (depth == 3) return;
    for (const double priority : {-inf, -1.7e308, -0.0, 5e-324, 1e17, 1.7e308, inf})
      worker.push(depth + 1, priority);
  };
  for_each<int>({{0, inf}}, body, options);
  return progress == 1 + 7 + 49 + 343;
}

/// The pauses are long enough for idle workers to give up their threads.
bool slow_items(const SchedulerOptions& options, std::atomic<std::size_t>& progress) {
  const auto body = [&](int depth, double priority, Worker<int>& worker) {
    if (++progress % 8 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    for (int child = 1; child <= 2 && depth < 4; ++child) worker.push(depth + 1, priority + child);
  };
  for_each<int>({{0, 0}, {0, 3}}, body, options);
  return progress == 62;
}

/// What went wrong; empty if nothing did.
std::string fault_in(Workload workload, SchedulerOptions options, double patience_seconds) {
  std::atomic<std::size_t> progress = 0;
  // On the stack, GCC 12 takes it for uninitialised.
  const auto give_up = std::make_shared<std::stop_source>();
  options.stop = give_up->get_token();
  const std::jthread watchdog([&](const std::stop_token& done) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    for (std::size_t seen = 0; !done.stop_requested();) {
      never.wait_for(lock, done, std::chrono::duration<double>(patience_seconds),
                     [] { return false; });
      // No workload has nearly so many items, unless some come back for ever.
      if (std::exchange(seen, progress) == seen || seen > 1'000'000) give_up->request_stop();
    }
  });
  try {
    return workload(options, progress) ? "" : "some items ran twice, or never";
  } catch (const Stopped&) {
    return "it hung after " + std::to_string(progress) +
           " items: one was lost or repeated, or lies with a worker that does not say holds_work";
  } catch (const std::exception& error) {
    return std::string("it threw: ") + error.what();
  }
}

struct Crew {
  unsigned workers;
  /// How many of them get a thread. With none, all are simulated.
  unsigned threads;
};

std::string fault_on(const Crew& crew, Workload workload, SchedulerOptions options,
                     double patience_seconds) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism,
                                  std::max(1U, crew.threads));
  options.threads = crew.workers;
  options.simulate = crew.threads == 0;
  if (!options.simulate) options.costs.clear();
  for (options.stress_seed = 0; options.stress_seed < (options.simulate ? 1 : 3);
       ++options.stress_seed) {
    const std::string fault = fault_in(workload, options, patience_seconds);
    if (fault.empty()) continue;
    return "on " + std::to_string(crew.workers) + " workers (" +
           (options.simulate ? "simulated" : std::to_string(crew.threads) + " with a thread") +
           ") and stress_seed " + std::to_string(options.stress_seed) + ", " + fault;
  }
  return "";
}

}  // namespace
}  // namespace amarch::runtime

std::vector<std::string> amarch::check_scheduler(const SchedulerOptions& options,
                                                 double patience_seconds) {
  using namespace runtime;
  const std::initializer_list<std::pair<const char*, Workload>> workloads = {
      {"a tree of items", tree_of_items<0>},
      {"items that are taken in groups", tree_of_items<7>},
      {"extreme priorities", extreme_priorities},
      {"slow items", slow_items}};
  const unsigned cpus = runtime::available_cpus();
  const std::initializer_list<Crew> crews = {{1, 1}, {2, 2}, {cpus, cpus}, {8, 1},
                                             {8, 8}, {3, 0}, {64, 0}};
  std::vector<std::string> faults;
  for (const auto& [name, workload] : workloads) {
    for (const Crew& crew : crews) {
      const std::string fault = fault_on(crew, workload, options, patience_seconds);
      if (fault.empty()) continue;
      faults.push_back(std::string("With ") + name + " " + fault + ".");
      break;
    }
  }
  return faults;
}
