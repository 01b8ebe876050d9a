// Nanoseconds per item, on the runtime alone.
//
//   scheduler_benchmark [--benchmark_filter=REGEX ...] [GRAPH.gr]...
#include <benchmark/benchmark.h>
#include <oneapi/tbb/global_control.h>

#include <cstdint>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "graphs/shortest_paths.hpp"

namespace {

using amarch::RunReport;
using amarch::SchedulerOptions;
using namespace amarch::graphs;

struct Workload {
  std::string name;
  /// The items that a perfect order would need, so that wasted ones count as cost.
  double useful_items;
  std::function<RunReport(const SchedulerOptions&)> run;
  std::function<bool(const RunReport&)> right;
};

/// The classic hold model: each item pushes one successor, a little later. Its body does nothing
/// else, so this is the scheduler's own cost.
Workload hold() {
  constexpr std::uint32_t live = 20000;
  constexpr std::uint32_t generations = 50;
  const auto run = [](const SchedulerOptions& options) {
    std::vector<amarch::Work<std::uint32_t>> initial;
    initial.reserve(live);
    for (std::uint32_t item = 0; item < live; ++item) initial.push_back({item, item * 0.05});
    const auto body = [](std::uint32_t item, double priority, auto& worker) {
      const std::uint32_t delay = (item * 2654435761U) >> 22U;
      if (item + live < live * generations) worker.push(item + live, priority + delay);
    };
    return amarch::for_each(std::move(initial), body, options);
  };
  return {"hold", live * generations, run,
          [](const RunReport& report) { return report.total.pops == live * generations; }};
}

Workload paths(std::string name, Graph graph) {
  struct State {
    Graph graph;
    std::vector<Distance> expected = dijkstra(graph, 0);
    std::vector<Distance> found = {};
  };
  const auto state = std::make_shared<State>(State{std::move(graph)});
  return {std::move(name), static_cast<double>(state->graph.size()),
          [state](const SchedulerOptions& options) {
            return shortest_paths(state->graph, 0, state->found, options);
          },
          [state](const RunReport&) { return state->found == state->expected; }};
}

void add(const Workload& workload, const std::string& variant, const SchedulerOptions& options) {
  const auto measure = [workload, options](benchmark::State& state) {
    RunReport report;
    for ([[maybe_unused]] auto iteration : state) report = workload.run(options);
    if (!workload.right(report)) state.SkipWithError("the result is wrong");
    using benchmark::Counter;
    state.counters["per_item"] = {workload.useful_items,
                                  Counter::kIsIterationInvariantRate | Counter::kInvert};
    state.counters["work"] = static_cast<double>(report.total.pops) / workload.useful_items;
    state.counters["width"] = report.bin_width;
  };
  const std::string name =
      workload.name + "/" + variant + "/threads:" + std::to_string(options.threads);
  benchmark::RegisterBenchmark(name.c_str(), measure)->UseRealTime()->Unit(benchmark::kMillisecond);
}

void add_variants(const Workload& workload) {
  for (const std::string& scheduler : amarch::scheduler_names()) {
    for (const unsigned threads : {1, 2, 16}) {
      add(workload, scheduler, {.threads = threads, .scheduler = scheduler});
    }
  }
  for (int width = 16; width <= 65536; width *= 4) {
    add(workload, "obim/width:" + std::to_string(width), {.threads = 2, .bin_width = 1.0 * width});
  }
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 16);
  add_variants(hold());
  add_variants(paths("roads", road_like(1500, 1)));
  for (const std::filesystem::path file : std::span(argv, argc).subspan(1)) {
    add_variants(paths(file.stem(), read_dimacs_file(file)));
  }
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::fprintf(stderr, "scheduler_benchmark: %s\n", error.what());
  return 2;
}
