// Memory follows the live work, and may run out. This program has its own operator new.
#include <amarch/scheduler.hpp>

#include <malloc.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <vector>

#include "support/catch.hpp"

namespace {

std::atomic<std::size_t> live_bytes = 0;
/// The allocation that brings this to 0 fails.
thread_local std::ptrdiff_t until_failure = -1;

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t bytes) {
  if (--until_failure == 0) throw std::bad_alloc();
  void* block = std::malloc(std::max<std::size_t>(bytes, 1));
  if (block == nullptr) throw std::bad_alloc();
  live_bytes += malloc_usable_size(block);
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
  live_bytes -= malloc_usable_size(block);
  std::free(block);
}

void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  operator delete(block);
}

namespace amarch::test {
namespace {

TEST_CASE("Memory grows neither with the bins used nor with the range of priorities") {
  SchedulerOptions options = {.threads = 2, .bin_width = 1e-6, .chunk_size = 4096};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  const std::size_t before = live_bytes;
  std::atomic<std::size_t> most = 0;
  const auto body = [&](int left, double priority, Worker<int>& worker) {
    most = std::max<std::size_t>(most, live_bytes);
    if (left > 0) worker.push(left - 1, priority * 1.01);
  };
  std::vector<Work<int>> chains;
  for (int chain = 1; chain <= 100; ++chain) chains.push_back({3000, 1.0 * chain});
  const RunReport report = for_each(chains, body, options);

  CAPTURE(options.scheduler, report.total.bins);
  CHECK(most > before);
  CHECK(most < before + 300000);
}

TEST_CASE("Whichever allocation fails, the caller gets the exception") {
  using Boxed = std::array<int, 4>;
  SchedulerOptions options = {.threads = 1};
  options.scheduler = GENERATE(from_range(scheduler_names()));
  const auto body = [](Boxed item, double priority, Worker<Boxed>& worker) {
    for (int child = 1; child <= item[0]; ++child) worker.push({item[0] - 1}, priority * 3 + child);
  };
  const auto runs_out_at = [&](std::ptrdiff_t allocation) {
    until_failure = allocation;
    try {
      for_each<Boxed>({{{4}}}, body, options);
    } catch (const std::bad_alloc&) {
      return true;
    }
    until_failure = -1;
    return false;
  };
  std::ptrdiff_t allocation = 1;
  while (runs_out_at(allocation)) ++allocation;
  CAPTURE(options.scheduler);
  // One for each of the 65 items, and some for the scheduler.
  CHECK(allocation > 65);
}

}  // namespace
}  // namespace amarch::test
