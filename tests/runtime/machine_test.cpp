// Topologies, pinning and CPU limits.
#include <amarch/buffer.hpp>
#include <amarch/internal/memory_limit.hpp>
#include <amarch/scheduler.hpp>

#include <sched.h>

#include <array>
#include <atomic>
#include <set>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "bins/victims.hpp"
#include "kit/item_tree.hpp"
#include "machine/cpu_limit.hpp"
#include "machine/topology.hpp"
#include "support/catch.hpp"
#include "support/folder.hpp"

namespace amarch::test {
namespace {

using runtime::Tier;
using runtime::Topology;

/// Three packages of four CPUs, and one that has only memory. The third is nearer to the first
/// than the second is.
std::string machine_with_a_memory_only_node() {
  const auto object = [](const char* type, int index, unsigned cpus, unsigned nodes,
                         const std::string& inside) {
    std::ostringstream xml;
    xml << "<object type='" << type << "' os_index='" << index << "'" << std::hex;
    for (const char* set : {"", "complete_"}) {
      xml << ' ' << set << "cpuset='0x" << cpus << "' " << set << "nodeset='0x" << nodes << "'";
    }
    xml << '>' << inside << "</object>";
    return xml.str();
  };
  std::string packages;
  for (int node = 0; node < 4; ++node) {
    const unsigned cpus = node == 3 ? 0 : 0xFU << (4 * node);
    std::string inside = object("NUMANode", node, cpus, 1U << node, "");
    for (int cpu = 4 * node; node != 3 && cpu < 4 * node + 4; ++cpu) {
      inside += object("PU", cpu, 1U << cpu, 1U << node, "");
    }
    packages += object("Package", node, cpus, 1U << node, inside);
  }
  const std::string latencies = "10 30 20 50 30 10 30 50 20 30 10 50 50 50 50 10 ";
  std::string xml = "<topology version='2.0'>" + object("Machine", 0, 0xFFF, 0xF, packages) +
                    "<distances2 type='NUMANode' nbobjs='4' kind='5' indexing='os'>"
                    "<indexes length='8'>0 1 2 3 </indexes><u64values length='48'>" +
                    latencies + "</u64values></distances2></topology>";
  std::ranges::replace(xml, '\'', '"');
  return xml;
}

/// The share of steals that crossed to another NUMA node. With fixed costs it repeats exactly, and
/// without contention no node falls behind the others.
double remote_share(const std::string& topology, unsigned workers, Steal steal) {
  const RunReport report = runtime::ItemTree(100000).run({.threads = workers,
                                                          .bin_width = 4,
                                                          .chunk_size = 4,
                                                          .steal = steal,
                                                          .topology = topology,
                                                          .simulate = true,
                                                          .costs = {{"item", 50}, {"line", 0}}});
  const StealCounts hits = report.total.steal_hits;
  REQUIRE(hits.cache + hits.node + hits.remote > 200);
  return static_cast<double>(hits.remote) /
         static_cast<double>(hits.cache + hits.node + hits.remote);
}

cpu_set_t affinity() {
  cpu_set_t mask;
  sched_getaffinity(0, sizeof mask, &mask);
  return mask;
}

TEST_CASE("numa steals near before far, and random does not", "[one thread]") {
  const Folder folder;
  const auto check = [](const std::string& topology, unsigned workers, double remote_victims) {
    CAPTURE(topology);
    CHECK(remote_share(topology, workers, Steal::numa) < 0.7 * remote_victims);
    CHECK(remote_share(topology, workers, Steal::random) > 0.85 * remote_victims);
  };
  check("pack:4 [numa] l3:1 core:14 pu:1", 56, 42.0 / 55);
  check("pack:2 [numa] [numa] l3:2 core:4 pu:1", 16, 8.0 / 15);
  check(folder.write("machine.xml", machine_with_a_memory_only_node()), 12, 8.0 / 11);
}

TEST_CASE("Victims are ordered by shared cache, node, then distance") {
  const Topology caches("pack:2 [numa] l3:2 l2:2 core:2 pu:1");
  CHECK(caches.distance(0, 1) < caches.distance(0, 2));
  CHECK(caches.distance(0, 2).tier == Tier::cache);
  CHECK(caches.distance(0, 4).tier == Tier::node);
  CHECK(caches.distance(0, 8).tier == Tier::remote);

  const Folder folder;
  const Topology nodes(folder.write("machine.xml", machine_with_a_memory_only_node()));
  CHECK(nodes.distance(0, 3) < nodes.distance(0, 8));
  CHECK(nodes.distance(0, 8) < nodes.distance(0, 4));
}

TEST_CASE("A worker's sets of victims hold every other worker once, at its true distance") {
  const Folder folder;
  const std::string topology = GENERATE(as<std::string>(), "pack:2 [numa] l3:2 l2:2 core:2 pu:2",
                                        "[numa] pack:3 [numa] core:5 pu:1", "");
  const unsigned workers = GENERATE(1, 7, 32, 75);
  runtime::Placement placement(
      {.threads = workers,
       .topology = topology.empty() ? folder.write("machine.xml", machine_with_a_memory_only_node())
                                    : topology});
  std::set<unsigned> claimed;
  for (unsigned thief = 0; thief < workers; ++thief) {
    claimed.insert(placement.claim_worker(thief));
    std::multiset<unsigned> met = {thief};
    std::vector<runtime::Distance> distances;
    bool true_distances = true;
    for (const runtime::VictimSet& victims : victim_sets(thief, Steal::numa, placement)) {
      distances.push_back(victims.distance());
      for (std::size_t position = 0; position < victims.size(); ++position) {
        met.insert(victims[position].worker);
        true_distances &= placement.distance(thief, victims[position].worker) == victims.distance();
      }
    }
    CHECK((true_distances && std::ranges::is_sorted(distances)));
    CHECK((met.size() == workers && std::ranges::adjacent_find(met) == met.end()));
  }
  CHECK(claimed.size() == workers);
}

TEST_CASE("What a worker sets up does not grow with the number of workers") {
  const runtime::Placement placement(
      {.threads = 4096, .topology = "pack:2 [numa] l3:8 core:8 pu:2"});
  // Two sides at each of four levels, and the other node.
  for (const unsigned worker : {0, 1234, 4095}) CHECK(placement.others(worker).size() <= 2 * 4 + 1);
}

TEST_CASE("Workers fill the cores before they share one") {
  CHECK(Topology("core:3 pu:2").usable_cpus() == std::vector<unsigned>{0, 2, 4, 1, 3, 5});
}

TEST_CASE("Pinning binds each worker, and afterwards every thread is as before") {
  const cpu_set_t before = affinity();
  const auto threads_where = [](const SchedulerOptions& options, const auto& holds) {
    std::atomic<int> failures = 0;
    const auto body = [&](int, double, Worker<int>&) {
      failures += holds(affinity()) ? 0 : 1;
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    };
    RunReport report = for_each(std::vector<Work<int>>(200), body, options);
    CHECK(failures == 0);
    return report;
  };
  const auto bound = [](cpu_set_t mask) { return CPU_COUNT(&mask) == 1; };
  const auto as_before = [&](cpu_set_t mask) { return CPU_EQUAL(&mask, &before); };

  CHECK(threads_where({.threads = 8, .chunk_size = 1, .pin = true}, bound).pinned);
  CHECK(as_before(affinity()));
  CHECK_FALSE(threads_where({.threads = 8, .chunk_size = 1}, as_before).pinned);
  CHECK_FALSE(
      threads_where({.threads = 8, .pin = true, .topology = "core:8 pu:1"}, as_before).pinned);
}

TEST_CASE("The default thread count follows the affinity mask") {
  unsigned threads = 0;
  std::thread([&] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    threads = default_threads();
  }).join();
  CHECK(threads == 1);
}

TEST_CASE("Workers keep to the CPUs that the caller has now") {
  const auto widest_mask = [] {
    std::vector<int> counts(2);
    const auto body = [&](int, double, Worker<int>& worker) {
      const cpu_set_t mask = affinity();
      counts[worker.index()] = CPU_COUNT(&mask);
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    };
    for_each(std::vector<Work<int>>(200), body, {.threads = 2, .chunk_size = 1});
    return std::ranges::max(counts);
  };
  const int all = widest_mask();
  int narrowed = 0;
  std::thread([&] {
    cpu_set_t one = {};
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    narrowed = widest_mask();
  }).join();
  CHECK(narrowed == 1);
  CHECK(widest_mask() == all);
}

TEST_CASE("The tightest cgroup quota counts, rounded up") {
  const Folder root;
  CHECK_FALSE(runtime::cgroup_cpu_limit(root.path));
  SECTION("version 2") {
    root.write("proc/self/cgroup", "0::/jobs/one\n");
    root.write("sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
    CHECK_FALSE(runtime::cgroup_cpu_limit(root.path));
    root.write("sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
    root.write("sys/fs/cgroup/cpu.max", "800000 100000\n");
    CHECK(runtime::cgroup_cpu_limit(root.path) == 3U);
  }
  SECTION("version 1, inside a container") {
    root.write("proc/self/cgroup", "5:cpuset:/docker/a\n4:cpu,cpuacct:/docker/a\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    CHECK_FALSE(runtime::cgroup_cpu_limit(root.path));
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    CHECK(runtime::cgroup_cpu_limit(root.path) == 1U);
  }
}

TEST_CASE("Available memory is the least that the machine and the cgroups leave") {
  const Folder root;
  root.write("proc/meminfo", "MemTotal: 900 kB\nMemAvailable: 70 kB\nSwapFree: 30 kB\n");
  CHECK(runtime::available_memory(root.path) == 102400);
  SECTION("version 2") {
    root.write("proc/self/cgroup", "0::/jobs/one\n");
    root.write("sys/fs/cgroup/jobs/one/memory.max", "max\n");
    CHECK(runtime::available_memory(root.path) == 102400);
    root.write("sys/fs/cgroup/jobs/memory.max", "9000\n");
    root.write("sys/fs/cgroup/jobs/memory.current", "5000\n");
    root.write("sys/fs/cgroup/jobs/memory.stat", "inactive_file 300\nactive_file 20\n");
    CHECK(runtime::available_memory(root.path) == 4320);
  }
  SECTION("version 1") {
    root.write("proc/self/cgroup", "4:memory:/docker/a\n");
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
    root.write("sys/fs/cgroup/memory/memory.usage_in_bytes", "5000\n");
    root.write("sys/fs/cgroup/memory/memory.stat", "active_file 1\ntotal_active_file 20\n");
    CHECK(runtime::available_memory(root.path) == 4020);
  }
}

TEST_CASE("A freed buffer of a few megabytes is used again, but never by two at once") {
  constexpr std::size_t size = std::size_t{5} << 20;
  for (int round = 0; round < 2; ++round) {
    std::array<Buffer<char>, 3> buffers;
    std::set<const char*> starts;
    for (Buffer<char>& buffer : buffers) {
      buffer = Buffer<char>(size);
      // A new mapping would hold 0.
      if (round == 1 && &buffer == buffers.data()) CHECK(buffer[size - 1] == 7);
      buffer[size - 1] = 7;
      starts.insert(buffer.data());
    }
    CHECK(starts.size() == buffers.size());
  }
}

TEST_CASE("Of the larger freed buffers, only the last is used again") {
  constexpr std::size_t size = std::size_t{13} << 20;
  const auto last_value = [](std::size_t bytes) {
    Buffer<char> buffer(bytes);
    return std::exchange(buffer[size - 1], 7);
  };
  last_value(size);
  CHECK(last_value(size) == 7);
  CHECK(last_value(2 * size) == 0);
  CHECK(last_value(size) == 0);
}

}  // namespace
}  // namespace amarch::test
