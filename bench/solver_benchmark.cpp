// The parts of a solve, each on its own.
//
//   solver_benchmark [--benchmark_filter=REGEX ...] [MODEL.npy]
//
// A float32 model adds the floor of its solve, and the cost of reading and writing it.
#include <amarch/formats/array_file.hpp>
#include <amarch/solve.hpp>

#include <benchmark/benchmark.h>
#include <unistd.h>

#include <cstdio>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "floor.hpp"
#include "operators/choose.hpp"

namespace {

namespace fs = std::filesystem;
using namespace amarch;

/// Times `work`, and reports it per item too.
void add(const std::string& name, std::size_t items, const std::function<void()>& work) {
  const auto measure = [=](benchmark::State& state) {
    for ([[maybe_unused]] auto iteration : state) work();
    using benchmark::Counter;
    state.counters["per_item"] = {static_cast<double>(items),
                                  Counter::kIsIterationInvariantRate | Counter::kInvert};
  };
  benchmark::RegisterBenchmark(name.c_str(), measure)->UseRealTime()->Unit(benchmark::kMicrosecond);
}

template <template <class, std::size_t> class Op, std::size_t Dims>
void add_operator(const std::string& name) {
  std::mt19937_64 random(1);
  std::vector<solver::Terms<double, Dims>> neighbours(4096);
  for (auto& a : neighbours) {
    for (double& time : a) time = std::uniform_real_distribution<>(1000, 1001)(random);
  }
  solver::Terms<double, Dims> ratios;
  ratios.fill(1);
  const Op<double, Dims> op{solver::Axes<double, Dims>(ratios)};
  add("operator/" + name + "/" + std::to_string(Dims) + "d", neighbours.size(), [=] {
    for (const auto& a : neighbours) benchmark::DoNotOptimize(op(a, 0.9));
  });
}

template <std::size_t Dims>
void add_operators() {
  add_operator<solver::NaiveOperator, Dims>("naive");
  add_operator<solver::RearrangedOperator, Dims>("rearranged");
  add_operator<solver::NewtonOperator, Dims>("newton");
  add_operator<solver::ExactOperator, Dims>("exact");
}

/// Whole calls of the library on a grid whose speed rises with depth.
void add_solve(const std::string& name, std::int64_t side, const SolveOptions& options) {
  std::vector<double> speed;
  for (std::int64_t row = 0; row < side; ++row) {
    speed.insert(speed.end(), side, 1 + static_cast<double>(row) / static_cast<double>(side));
  }
  add("solve/" + std::to_string(side) + "/" + name, speed.size(), [=] {
    const Problem problem = {.shape = {side, side},
                             .spacing = {1},
                             .speed = std::span(speed),
                             .source_nodes = {{{side / 2, side / 2}}}};
    benchmark::DoNotOptimize(solve(problem, options));
  });
}

void add_floors(const fs::path& path) {
  const auto model = std::make_shared<formats::Array>(formats::read_array(path).array);
  if (!std::holds_alternative<Buffer<float>>(model->data)) {
    throw std::invalid_argument(path.string() + ": the floor needs a float32 model");
  }
  const auto speeds = std::get<std::span<const float>>(model->values());
  for (const bool equal : {true, false}) {
    for (const unsigned threads : {1, 2}) {
      const std::string spacing = equal ? "equal" : "unequal";
      add("floor/" + spacing + "/threads:" + std::to_string(threads), speeds.size(), [=] {
        benchmark::DoNotOptimize(
            bench::stream_updates(speeds, model->shape.size(), equal, threads));
      });
    }
  }
}

void add_files(const fs::path& path) {
  const fs::path copy = fs::temp_directory_path() / ("amarch-" + std::to_string(getpid()) + ".npy");
  add("file/plain_copy", fs::file_size(path), [=] {
    fs::copy_file(path, copy);
    fs::remove(copy);
  });
  add("file/read_and_write", fs::file_size(path), [=] {
    const formats::Array array = formats::read_array(path).array;
    formats::write_array(copy, array.shape, array.values());
    fs::remove(copy);
  });
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc > 2) throw std::invalid_argument("give at most one model");
  add_operators<2>();
  add_operators<3>();
  add_solve("default", 64, {});
  for (const std::string& target : simd_targets()) {
    add_solve(target, 1024, {.simd = target, .scheduling = {.threads = 1}});
  }
  if (argc == 2) {
    add_floors(argv[1]);
    add_files(argv[1]);
  }
  benchmark::RunSpecifiedBenchmarks();
} catch (const std::exception& error) {
  std::fprintf(stderr, "solver_benchmark: %s\n", error.what());
  return 2;
}
