#include "machine/topology.hpp"

#include <hwloc.h>
#include <linux/mempolicy.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <new>
#include <stdexcept>
#include <utility>

namespace amarch::runtime {
namespace {

Bitmap new_bitmap() {
  Bitmap bitmap(hwloc_bitmap_alloc());
  if (!bitmap) throw std::bad_alloc();
  return bitmap;
}

hwloc_obj_t cpu_object(hwloc_topology_t topology, unsigned cpu) {
  return hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, cpu);
}

hwloc_obj_t node_object(hwloc_topology_t topology, unsigned node) {
  return hwloc_get_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node);
}

/// Several nodes may list a CPU (DRAM beside HBM, or a memory expander for the whole machine).
/// Its own is the first of those with the fewest CPUs.
unsigned home_node(hwloc_topology_t topology, hwloc_obj_t cpu) {
  hwloc_obj_t home = nullptr;
  hwloc_obj_t node = nullptr;
  while ((node = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node)) != nullptr) {
    if (hwloc_bitmap_isset(node->cpuset, cpu->os_index) == 0) continue;
    if (home == nullptr || hwloc_bitmap_weight(node->cpuset) < hwloc_bitmap_weight(home->cpuset)) {
      home = node;
    }
  }
  return home == nullptr ? 0 : home->logical_index;
}

/// Asks the kernel, since hwloc shows `--localalloc` as the default, and fails on a policy with
/// flags.
bool has_memory_policy() {
  int mode = MPOL_DEFAULT;
  return syscall(SYS_get_mempolicy, &mode, nullptr, 0, nullptr, 0) != 0 || mode != MPOL_DEFAULT;
}

}  // namespace

void HwlocDeleter::operator()(hwloc_topology* topology) const {
  hwloc_topology_destroy(topology);
}

void HwlocDeleter::operator()(hwloc_bitmap_s* bitmap) const {
  hwloc_bitmap_free(bitmap);
}

std::shared_ptr<const Topology> Topology::load(const std::string& description) {
  if (!description.empty()) return std::make_shared<const Topology>(description);
  static const auto machine = std::make_shared<const Topology>("");
  return machine;
}

Topology::Topology(const std::string& description) {
  hwloc_topology_t topology = nullptr;
  if (hwloc_topology_init(&topology) != 0) throw std::bad_alloc();
  handle_.reset(topology);
  hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
  if (description.empty()) {
    if (hwloc_topology_load(topology) != 0) {
      throw std::runtime_error("hwloc cannot read this machine's topology");
    }
    real_ = hwloc_topology_is_thissystem(topology) != 0;
  } else {
    const int status = description.ends_with(".xml")
                           ? hwloc_topology_set_xml(topology, description.c_str())
                           : hwloc_topology_set_synthetic(topology, description.c_str());
    if (status != 0 || hwloc_topology_load(topology) != 0) {
      throw std::invalid_argument("topology '" + description +
                                  "' is neither an hwloc synthetic description, such as "
                                  "'pack:4 [numa] l3:1 core:14 pu:1', nor a readable .xml file");
    }
  }
  nodes_ = static_cast<unsigned>(hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_NUMANODE));
  hwloc_obj_t cpu = nullptr;
  while ((cpu = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, cpu)) != nullptr) {
    node_of_cpu_.push_back(home_node(topology, cpu));
  }
  read_latencies();
}

void Topology::read_latencies() {
  latency_.assign(std::size_t{nodes_} * nodes_, 0);
  unsigned found = 1;
  hwloc_distances_s* table = nullptr;
  if (hwloc_distances_get_by_type(handle_.get(), HWLOC_OBJ_NUMANODE, &found, &table,
                                  HWLOC_DISTANCES_KIND_MEANS_LATENCY, 0) != 0 ||
      found == 0) {
    return;
  }
  for (unsigned from = 0; from < table->nbobjs; ++from) {
    for (unsigned to = 0; to < table->nbobjs; ++to) {
      latency_[table->objs[from]->logical_index * nodes_ + table->objs[to]->logical_index] =
          table->values[from * table->nbobjs + to];
    }
  }
  hwloc_distances_release(handle_.get(), table);
}

std::vector<unsigned> Topology::usable_cpus() const {
  // hwloc's topology ignores taskset, so the thread's mask is applied here.
  const Bitmap allowed = new_bitmap();
  if (!real_ || hwloc_get_cpubind(handle_.get(), allowed.get(), HWLOC_CPUBIND_THREAD) != 0 ||
      hwloc_bitmap_intersects(allowed.get(), hwloc_get_root_obj(handle_.get())->cpuset) == 0) {
    hwloc_bitmap_fill(allowed.get());
  }
  std::vector<std::pair<unsigned, unsigned>> by_rank_in_core;
  for (unsigned cpu = 0; cpu < node_of_cpu_.size(); ++cpu) {
    hwloc_obj_t object = cpu_object(handle_.get(), cpu);
    if (hwloc_bitmap_isset(allowed.get(), object->os_index) == 0) continue;
    const bool in_core = object->parent->type == HWLOC_OBJ_CORE;
    by_rank_in_core.emplace_back(in_core ? object->sibling_rank : 0, cpu);
  }
  std::sort(by_rank_in_core.begin(), by_rank_in_core.end());
  std::vector<unsigned> cpus;
  cpus.reserve(by_rank_in_core.size());
  for (const auto& ranked : by_rank_in_core) cpus.push_back(ranked.second);
  return cpus;
}

std::optional<unsigned> Topology::current_cpu() const {
  const Bitmap location = new_bitmap();
  if (!real_ ||
      hwloc_get_last_cpu_location(handle_.get(), location.get(), HWLOC_CPUBIND_THREAD) != 0) {
    return std::nullopt;
  }
  hwloc_obj_t cpu = hwloc_get_pu_obj_by_os_index(
      handle_.get(), static_cast<unsigned>(hwloc_bitmap_first(location.get())));
  if (cpu == nullptr) return std::nullopt;
  return cpu->logical_index;
}

Distance Topology::distance(unsigned from, unsigned to) const {
  hwloc_obj_t origin = cpu_object(handle_.get(), from);
  hwloc_obj_t common =
      hwloc_get_common_ancestor_obj(handle_.get(), origin, cpu_object(handle_.get(), to));
  const int height = origin->depth - common->depth;
  // A cache that spans nodes, as with sub-NUMA clustering, does not make their memory near.
  if (node_of(from) != node_of(to)) {
    return {Tier::remote, latency_[node_of(from) * nodes_ + node_of(to)], height};
  }
  for (hwloc_obj_t part = common; part != nullptr; part = part->parent) {
    if (hwloc_obj_type_is_dcache(part->type) != 0) return {Tier::cache, 0, height};
  }
  return {Tier::node, 0, height};
}

void Topology::bind_to(std::span<const unsigned> cpus) const {
  const Bitmap mask = new_bitmap();
  for (const unsigned cpu : cpus)
    hwloc_bitmap_set(mask.get(), cpu_object(handle_.get(), cpu)->os_index);
  if (real_) hwloc_set_cpubind(handle_.get(), mask.get(), HWLOC_CPUBIND_THREAD);
}

Bitmap Topology::nodes_to_interleave() const {
  if (nodes_ < 2 || has_memory_policy()) return nullptr;
  Bitmap nodes = new_bitmap();
  for (const unsigned cpu : usable_cpus())
    hwloc_bitmap_set(nodes.get(), node_object(handle_.get(), node_of(cpu))->os_index);
  return hwloc_bitmap_weight(nodes.get()) > 1 ? std::move(nodes) : nullptr;
}

void Topology::interleave(void* start, std::size_t bytes) const {
  if (const Bitmap nodes = nodes_to_interleave())
    hwloc_set_area_membind(handle_.get(), start, bytes, nodes.get(), HWLOC_MEMBIND_INTERLEAVE,
                           HWLOC_MEMBIND_BYNODESET);
}

bool Topology::is_placed_as_new(const void* start) const {
  if (nodes_ < 2) return true;
  const Bitmap wanted = nodes_to_interleave();
  const Bitmap nodes = new_bitmap();
  hwloc_membind_policy_t policy = HWLOC_MEMBIND_DEFAULT;
  return wanted &&
         hwloc_get_area_membind(handle_.get(), start, 1, nodes.get(), &policy,
                                HWLOC_MEMBIND_BYNODESET) == 0 &&
         policy == HWLOC_MEMBIND_INTERLEAVE && hwloc_bitmap_isequal(nodes.get(), wanted.get()) != 0;
}

PinGuard::PinGuard(const Topology& topology, unsigned cpu) : topology_(topology) {
  hwloc_topology_t handle = topology.handle_.get();
  Bitmap before = new_bitmap();
  if (topology.real_ && hwloc_get_cpubind(handle, before.get(), HWLOC_CPUBIND_THREAD) == 0 &&
      hwloc_set_cpubind(handle, cpu_object(handle, cpu)->cpuset, HWLOC_CPUBIND_THREAD) == 0) {
    before_ = std::move(before);
  }
}

PinGuard::~PinGuard() {
  if (before_) hwloc_set_cpubind(topology_.handle_.get(), before_.get(), HWLOC_CPUBIND_THREAD);
}

}  // namespace amarch::runtime
