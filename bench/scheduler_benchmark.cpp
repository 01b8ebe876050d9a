// The runtime alone: every scheduler, obim at every width, and the baseline.
//
//   scheduler_benchmark [--benchmark_filter=REGEX ...] [GRAPH.gr]...
//
// Names are WORKLOAD/SCHEDULER/threads:N/chunk:C/width:W, where 0 is the default.
#include <benchmark/benchmark.h>
#include <oneapi/tbb/global_control.h>

#include <algorithm>
#include <bit>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "graphs/generators.hpp"
#include "graphs/trial.hpp"

namespace {

using amarch::SchedulerOptions;
using namespace amarch::graphs;

struct Workload {
  std::string name;
  /// The fixed widths to try.
  std::vector<double> widths;
  bool has_baseline;
  std::function<Trial(const SchedulerOptions&)> run;
};

/// The classic hold model: each item pushes one successor, a little later. Its body does nothing
/// else, so this is the scheduler's own cost for a million items.
Trial hold(const SchedulerOptions& options) {
  constexpr std::uint32_t live = 20000;
  constexpr std::uint32_t items = 50 * live;
  std::vector<amarch::Work<std::uint32_t>> initial;
  initial.reserve(live);
  for (std::uint32_t item = 0; item < live; ++item) initial.push_back({item, item * 0.05});
  const auto body = [](std::uint32_t item, double priority, auto& worker) {
    const std::uint32_t delay = (item * 2654435761U) >> 22U;
    if (item + live < items) worker.push(item + live, priority + delay);
  };
  const auto start = std::chrono::steady_clock::now();
  const amarch::RunReport report = amarch::for_each(std::move(initial), body, options);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  return {taken.count(), 1, report.total.pops == items, report};
}

/// The graph is made when it is first needed, so that a filter saves that time too.
Workload paths(std::string name, double narrowest, const std::function<Graph()>& make) {
  struct State {
    Graph graph;
    Trials trials = {graph, 0};
  };
  const auto state = std::make_shared<std::unique_ptr<State>>();
  const auto run = [state, make](const SchedulerOptions& options) {
    if (!*state) *state = std::make_unique<State>(make());
    Trials& trials = (*state)->trials;
    return options.scheduler == "baseline" ? trials.baseline(options) : trials.scheduled(options);
  };
  std::vector<double> widths;
  for (const double factor : {1, 2, 4, 8, 16, 32}) widths.push_back(factor * narrowest);
  return {std::move(name), std::move(widths), true, run};
}

Workload paths_in(const std::filesystem::path& file) {
  const Graph graph = read_dimacs_file(file);
  Distance total = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    for (const Arc& arc : graph.arcs_from(vertex)) total += arc.length;
  const Distance mean = total / std::max<std::size_t>(graph.arc_count(), 1);
  const auto narrowest = static_cast<double>(std::bit_ceil(mean / 4));
  return paths(file.stem(), narrowest, [file] { return read_dimacs_file(file); });
}

void add(const Workload& workload, const SchedulerOptions& options) {
  const auto measure = [run = workload.run, options](benchmark::State& state) {
    double work = 0;
    for ([[maybe_unused]] auto iteration : state) {
      const Trial trial = run(options);
      if (!trial.right) return state.SkipWithError("the result is wrong");
      state.SetIterationTime(trial.seconds);
      state.counters["width"] = trial.report.bin_width;
      work += trial.work;
    }
    state.counters["work"] = {work, benchmark::Counter::kAvgIterations};
  };
  const std::string name = workload.name + "/" + options.scheduler +
                           "/threads:" + std::to_string(options.threads) +
                           "/chunk:" + std::to_string(options.chunk_size) +
                           "/width:" + std::to_string(static_cast<Distance>(options.bin_width));
  benchmark::RegisterBenchmark(name.c_str(), measure)
      ->UseManualTime()
      ->Unit(benchmark::kMillisecond);
}

void add_variants(const Workload& workload) {
  for (const std::string& scheduler : amarch::scheduler_names()) {
    for (const unsigned threads : {1, 2, 16})
      add(workload, {.threads = threads, .scheduler = scheduler});
  }
  for (const std::size_t chunk : {0, 16, 64, 1024}) {
    if (chunk != 0) add(workload, {.threads = 2, .chunk_size = chunk});
    for (const double width : workload.widths)
      add(workload, {.threads = 2, .bin_width = width, .chunk_size = chunk});
  }
  if (!workload.has_baseline) return;
  for (const double width : workload.widths)
    add(workload, {.threads = 2, .scheduler = "baseline", .bin_width = width});
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 16);
  add_variants({"hold", {16, 64, 256, 1024, 4096, 16384}, false, hold});
  add_variants(paths("road", 512, [] { return road_like(2000, 1); }));
  add_variants(paths("kronecker", 1, [] { return kronecker(20, 1); }));
  add_variants(paths("uniform", 1, [] { return uniform(20, 1); }));
  for (const char* file : std::span(argv, argc).subspan(1)) add_variants(paths_in(file));
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::fprintf(stderr, "scheduler_benchmark: %s\n", error.what());
  return 2;
}
