// Runs the test kit on own-heaps, and then compares it with obim on 16 simulated workers.
#include <amarch/custom_scheduler.hpp>
#include <amarch/solve.hpp>

#include <iostream>
#include <vector>

int main() {
  for (const double probes : {0, 1, 4}) {
    const auto faults =
        amarch::check_scheduler({.scheduler = "own-heaps", .parameters = {{"probes", probes}}});
    for (const std::string& fault : faults) std::cerr << fault << '\n';
    if (!faults.empty()) return 1;
  }

  const std::vector<float> speed(std::size_t{300} * 300, 1);
  const amarch::Problem problem = {
      .shape = {300, 300}, .spacing = {1}, .speed = speed, .source_nodes = {{.node = {150, 150}}}};
  for (const char* name : {"obim", "own-heaps"}) {
    const amarch::SchedulerOptions scheduling = {
        .threads = 16, .scheduler = name, .simulate = true, .rank_error = true};
    const auto solution =
        amarch::solve(problem, {.grain = amarch::Grain::node, .scheduling = scheduling});
    const amarch::RunReport report = solution.stats.scheduling.value_or(amarch::RunReport());
    std::cout << name << ": " << report.total.pops << " pops, of which " << report.total.stale_pops
              << " were stale; mean rank error "
              << report.rank_error.value_or(amarch::MeanAndMax()).mean << '\n';
  }
}
