#include "frontend/shell/report.hpp"

#include <algorithm>
#include <cmath>

namespace amarch::frontend {

void Arrivals::add(const Values& times) {
  const auto scan = [this](auto values) {
    for (const double time : values) {
      if (std::isfinite(time))
        latest = std::max(latest, time);
      else
        ++unreached;
    }
  };
  std::visit(scan, times);
}

void SolveReport::add(const UpdateCounts& updates) {
  const UpdateCounts before = stats.updates.value_or(UpdateCounts());
  stats.updates = {before.good + updates.good, before.empty + updates.empty,
                   before.bad + updates.bad};
}

void SolveReport::add(const Verdict& shot) {
  if (!verdict || shot.residual > verdict->residual) verdict = shot;
}

}  // namespace amarch::frontend
