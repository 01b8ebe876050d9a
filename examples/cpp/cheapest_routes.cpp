// An algorithm of one's own on the scheduler: the cheapest route from one town to every other.
// It runs under each scheduler, and prints how much work that took.
#include <amarch/scheduler.hpp>

#include <atomic>
#include <cstdio>
#include <limits>
#include <numeric>
#include <random>
#include <vector>

namespace {

struct Road {
  unsigned to;
  unsigned toll;
};
using Roads = std::vector<std::vector<Road>>;

/// Towns on a square, each joined to its neighbours.
Roads random_roads(unsigned side) {
  std::minstd_rand random(side);
  Roads roads(std::size_t{side} * side);
  for (unsigned town = 0; town < roads.size(); ++town) {
    for (const unsigned next : {town + 1, town + side}) {
      if (next >= roads.size() || (next == town + 1 && next % side == 0)) continue;
      const auto toll = static_cast<unsigned>(1 + random() % 100);
      roads[town].push_back({next, toll});
      roads[next].push_back({town, toll});
    }
  }
  return roads;
}

void find_routes(const Roads& roads, const amarch::SchedulerOptions& options) {
  std::vector<unsigned> cost(roads.size(), std::numeric_limits<unsigned>::max());
  cost[0] = 0;
  const auto visit = [&](unsigned town, double priority, amarch::Worker<unsigned>& worker) {
    const unsigned here = std::atomic_ref(cost[town]).load();
    if (here < priority) return;  // A cheaper route has pushed this town again.
    for (const Road& road : roads[town]) {
      const std::atomic_ref there(cost[road.to]);
      const unsigned offer = here + road.toll;
      unsigned known = there.load();
      while (offer < known && !there.compare_exchange_weak(known, offer)) continue;
      if (offer < known) worker.push(road.to, offer);
    }
  };
  const amarch::RunReport report = amarch::for_each<unsigned>({{0, 0}}, visit, options);

  std::printf("%-12s %6.2f items a town, total cost %lld\n", options.scheduler.c_str(),
              static_cast<double>(report.total.pops) / static_cast<double>(roads.size()),
              std::accumulate(cost.begin(), cost.end(), 0LL));
}

}  // namespace

int main() {
  const Roads roads = random_roads(500);
  for (const std::string& name : amarch::scheduler_names()) find_routes(roads, {.scheduler = name});
}
