// For the machine that tools/test-numa boots. The kernel, not hwloc, says where things really are.
//
//   node   CPUs   distance from node 0   1    2
//   0      0, 1                      -   30   20
//   1      2, 3                      30  -    25
//   2      4, 5                      20  25   -
//   3      none                      40  40   40
#include <amarch/buffer.hpp>
#include <amarch/internal/local_pages.hpp>
#include <amarch/internal/threads.hpp>
#include <amarch/scheduler.hpp>
#include <amarch/survey.hpp>

#include <linux/mempolicy.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <filesystem>
#include <future>
#include <optional>
#include <set>
#include <span>
#include <thread>
#include <variant>
#include <vector>

#include "machine/placement.hpp"
#include "support/catch.hpp"

namespace amarch::test {
namespace {

constexpr unsigned cpu_count = 6;
using Numbers = std::set<int>;

Numbers own_cpus() {
  cpu_set_t mask;
  sched_getaffinity(0, sizeof mask, &mask);
  Numbers cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu)
    if (CPU_ISSET(cpu, &mask)) cpus.insert(cpu);
  return cpus;
}

/// Calls `work` on a new thread that may use only those CPUs.
template <class Work>
auto on_cpus(const Numbers& cpus, const Work& work) {
  const auto bound = [&] {
    cpu_set_t mask = {};
    for (const int cpu : cpus) CPU_SET(cpu, &mask);
    sched_setaffinity(0, sizeof mask, &mask);
    return work();
  };
  return std::async(std::launch::async, bound).get();
}

/// The nodes that hold the pages of an array that has been written.
Numbers nodes_of(std::span<const std::byte> bytes) {
  std::vector<const void*> pages;
  for (std::size_t offset = 0; offset < bytes.size(); offset += 4096)
    pages.push_back(&bytes[offset]);
  std::vector<int> nodes(pages.size(), -1);
  syscall(SYS_move_pages, 0, pages.size(), pages.data(), nullptr, nodes.data(), 0);
  return {nodes.begin(), nodes.end()};
}

/// Its size is one at which freed buffers are kept for reuse.
Numbers nodes_of_a_new_buffer() {
  Buffer<std::byte> buffer(std::size_t{10} << 20U);
  std::ranges::fill(buffer, std::byte{1});
  return nodes_of(buffer);
}

/// What the workers of a pinned run are bound to, sorted.
std::vector<Numbers> cpus_of_pinned_workers(unsigned threads) {
  std::vector<Numbers> bound(threads);
  std::atomic<unsigned> present = 0;
  const auto meet = [&](int, double, Worker<int>& worker) {
    bound[worker.index()] = own_cpus();
    ++present;
    for (int wait = 0; wait < 20000 && present < threads; ++wait)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  };
  const RunReport report = for_each(std::vector<Work<int>>(threads), meet,
                                    {.threads = threads, .chunk_size = 1, .pin = true});
  std::ranges::sort(bound);
  return report.pinned ? bound : std::vector<Numbers>();
}

/// hwloc numbers CPUs in its own order, which keeps near nodes together.
int cpu_of(const runtime::Placement& pinned, unsigned worker) {
  const auto guard = pinned.pin(worker);
  return sched_getcpu();
}

TEST_CASE("The machine is the expected one") {
  REQUIRE(std::filesystem::exists("/sys/devices/system/node/node3"));
  REQUIRE(default_threads() == cpu_count);
}

TEST_CASE("Pinned workers get a CPU each, within the caller's mask") {
  CHECK(cpus_of_pinned_workers(cpu_count) == std::vector<Numbers>{{0}, {1}, {2}, {3}, {4}, {5}});
  CHECK(own_cpus().size() == cpu_count);
  CHECK(on_cpus({1, 4, 5}, [] { return cpus_of_pinned_workers(3); }) ==
        std::vector<Numbers>{{1}, {4}, {5}});
}

TEST_CASE("Processes that share all the CPUs can take a node each") {
  std::set<Numbers> shares;
  for (const unsigned index : {0, 1, 2}) {
    shares.insert(on_cpus(own_cpus(), [index] {
      runtime::keep_to_share_of_cpus(index, 3);
      return own_cpus();
    }));
  }
  CHECK(shares == std::set<Numbers>{{0, 1}, {2, 3}, {4, 5}});
}

TEST_CASE("Victims come in the order of the firmware's distances") {
  const runtime::Placement placement({.threads = cpu_count, .pin = true});
  std::vector<std::vector<int>> victims(cpu_count);
  for (unsigned thief = 0; thief < cpu_count; ++thief) {
    const int here = cpu_of(placement, thief);
    for (const runtime::Neighbours& group : placement.others(thief)) {
      for (const unsigned victim : group.workers) {
        const int there = cpu_of(placement, victim);
        CHECK((group.distance.tier == runtime::Tier::remote) == (there / 2 != here / 2));
        victims.at(static_cast<std::size_t>(here)).push_back(there);
      }
    }
  }
  CHECK(victims[0] == std::vector{1, 4, 5, 2, 3});
  CHECK(victims[3] == std::vector{2, 4, 5, 0, 1});
  CHECK(victims[4] == std::vector{5, 0, 1, 2, 3});
}

TEST_CASE("An unpinned thread becomes the nearest worker that is free") {
  runtime::Placement unpinned({.threads = cpu_count});
  const runtime::Placement pinned({.threads = cpu_count, .pin = true});
  for (const int expected : {3, 2, 4, 5, 0, 1})
    CHECK(cpu_of(pinned, on_cpus({3}, [&] { return unpinned.claim_worker(0); })) == expected);
}

TEST_CASE("A large buffer is spread over the nodes that have usable CPUs") {
  CHECK(nodes_of_a_new_buffer() == Numbers{0, 1, 2});
  CHECK(on_cpus({0, 5}, nodes_of_a_new_buffer) == Numbers{0, 2});
  CHECK(on_cpus({2, 3}, nodes_of_a_new_buffer) == Numbers{1});
}

TEST_CASE("A memory policy that the caller chose is kept") {
  const auto under = [](int mode, unsigned long nodes) {
    return [=] {
      syscall(SYS_set_mempolicy, mode, &nodes, 8 * sizeof nodes);
      // If the kernel moves the thread meanwhile, local pages may lie on two nodes.
      const int before = sched_getcpu();
      const Numbers found = nodes_of_a_new_buffer();
      return mode == MPOL_LOCAL && sched_getcpu() != before ? Numbers{*found.begin()} : found;
    };
  };
  const int flags = GENERATE(0, MPOL_F_STATIC_NODES, MPOL_F_RELATIVE_NODES);
  CHECK(nodes_of_a_new_buffer() == Numbers{0, 1, 2});
  CHECK(on_cpus(own_cpus(), under(MPOL_BIND | flags, 1U << 3U)) == Numbers{3});
  CHECK(nodes_of_a_new_buffer() == Numbers{0, 1, 2});
  CHECK(on_cpus(own_cpus(), under(MPOL_LOCAL, 0)).size() == 1);
}

TEST_CASE("Local pages that are freed later do not pass for interleaved ones") {
  std::optional<Buffer<std::byte>> local;
  {
    const runtime::LocalPages own_node;
    std::ranges::fill(local.emplace(std::size_t{8} << 20U), std::byte{1});
  }
  local.reset();
  std::ranges::fill(local.emplace(std::size_t{8} << 20U), std::byte{1});
  CHECK(nodes_of(*local) == Numbers{0, 1, 2});
}

TEST_CASE("A shot's times are spread over the nodes only if it has several threads") {
  const std::vector<float> speed(std::size_t{1000} * 1000, 1);
  const Problem model = {
      .shape = {1000, 1000}, .spacing = {1, 1}, .speed = std::span(speed), .max_time = 20};
  // A thread that the kernel moves about could spread pages too, so the policy is asked as well.
  const auto interleaved_shots = [&](std::size_t shots) {
    std::size_t count = 0;
    const auto look = [&](const Shot& shot) {
      const auto times = std::as_bytes(std::get<std::span<const double>>(shot.times));
      int policy = -1;
      syscall(SYS_get_mempolicy, &policy, nullptr, 0, times.data(), MPOL_F_ADDR);
      const Numbers nodes = nodes_of(times);
      if (policy == MPOL_INTERLEAVE && nodes == Numbers{0, 1, 2}) ++count;
    };
    const Survey survey = {.sources = std::vector<Source>(shots, {{500, 500}})};
    run_survey<double>(model, survey, look, {.scheduling = {.threads = cpu_count}});
    return count;
  };
  // First, so that it leaves interleaved pages for the next survey to pass over.
  CHECK(interleaved_shots(1) == 1);
  CHECK(interleaved_shots(24) == 0);
  CHECK(interleaved_shots(1) == 1);
}

}  // namespace
}  // namespace amarch::test
