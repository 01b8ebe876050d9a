// Memory follows the live work. This program counts every byte that passes through operator new.
#include <amarch/scheduler.hpp>

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>
#include <vector>

#include "support/catch.hpp"

namespace {

std::atomic<std::size_t> live_bytes = 0;

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t bytes) {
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

}  // namespace
}  // namespace amarch::test
