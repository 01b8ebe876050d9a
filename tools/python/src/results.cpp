#include "results.hpp"

#include <nanobind/stl/string.h>

#include <algorithm>
#include <iterator>

namespace amarch::python {
namespace {

nb::dict dict_of(const StealCounts& steals) {
  nb::dict all;
  all["cache"] = steals.cache;
  all["node"] = steals.node;
  all["remote"] = steals.remote;
  return all;
}

nb::dict dict_of(const Counters& counters) {
  nb::dict all;
  all["pushes"] = counters.pushes;
  all["pops"] = counters.pops;
  all["chunks"] = counters.chunks;
  all["chunk_fill"] = counters.chunk_fill;
  all["bins"] = counters.bins;
  all["steal_attempts"] = dict_of(counters.steal_attempts);
  all["steal_hits"] = dict_of(counters.steal_hits);
  all["idle_seconds"] = counters.idle_seconds;
  return all;
}

nb::dict dict_of(const RunReport& run, bool simulated) {
  nb::dict all;
  all["workers_ran"] = run.workers_ran;
  all["pinned"] = run.pinned;
  all["bin_width"] = run.bin_width;
  if (simulated) all["simulated_seconds"] = run.simulated_seconds;
  all["total"] = dict_of(run.total);
  nb::list workers;
  for (const Counters& worker : run.workers) workers.append(dict_of(worker));
  all["workers"] = workers;
  return all;
}

nb::dict dict_of(const UpdateCounts& updates) {
  nb::dict all;
  all["good"] = updates.good;
  all["empty"] = updates.empty;
  all["bad"] = updates.bad;
  return all;
}

}  // namespace

nb::list list_of(const std::vector<Ray>& rays, const Problem& problem) {
  const std::ptrdiff_t axes = std::ssize(problem.shape);
  nb::list all;
  for (const Ray& ray : rays) {
    std::vector<double> rows;
    rows.reserve(problem.shape.size() * ray.size());
    for (const RayPoint& point : ray) std::copy_n(point.at.begin(), axes, std::back_inserter(rows));
    all.append(ndarray_of(std::move(rows), {std::ssize(ray), axes}));
  }
  return all;
}

nb::dict dict_of(const SolveStats& stats, bool simulated) {
  nb::dict all;
  all["threads"] = stats.threads;
  all["simd"] = stats.simd;
  if (stats.updates) all["updates"] = dict_of(*stats.updates);
  if (stats.scheduling) all["scheduling"] = dict_of(*stats.scheduling, simulated);
  return all;
}

}  // namespace amarch::python
