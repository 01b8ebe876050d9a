// A source that starts after a front has passed it must change no time. The plain scheme sees to
// that by itself. The others keep a seed that their plain solve finds to be first, or solve for
// each source alone, so they have to leave such a source out.
#pragma once

#include <amarch/problem.hpp>

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "operators/choose.hpp"
#include "operators/stencil.hpp"
#include "problem/instance.hpp"
#include "problem/point_sources.hpp"

namespace amarch::solver {

/// Whether a front that is at the nodes at `arrival(index)` comes back along one of the source's
/// legs by the time that it starts.
template <class Arrival>
bool is_overtaken(const Grid& grid, const Values& speeds, const PointSource& source,
                  const Arrival& arrival) {
  bool overtaken = false;
  for_each_leg(grid, speeds, source, [&](const Node& node, double duration) {
    overtaken |= arrival(grid.index(node)) + duration <= source.time;
  });
  return overtaken;
}

/// The problem without the sources that kept a seed in `times` although they were overtaken;
/// nothing if there are none.
template <class Real>
std::optional<Problem> without_overtaken(const Problem& problem, const Instance<Real>& instance,
                                         std::span<const Real> times) {
  const auto time_at = [&](Index index) { return times[static_cast<std::size_t>(index)]; };
  const auto arrival_at_kept_seed = [&](Index index) {
    const Seed<Real>* const seed = instance.seed_at(index);
    Real arrival = infinity<Real>;
    if (seed == nullptr || seed->fixed || seed->time != time_at(index)) return arrival;
    with_operator(Operator::exact, instance, [&]<class Op>(const Op& op) {
      const auto a = earlier_neighbours<Real, dims_of<Op>>(instance.storage,
                                                           instance.storage.site(index), time_at);
      if (earliest(a) < seed->time) arrival = op(a, instance.speeds.step(index));
    });
    return arrival;
  };
  const auto is_late = [](const auto& source) { return source.time > 0; };
  if (std::ranges::none_of(problem.sources, is_late) &&
      std::ranges::none_of(problem.source_nodes, is_late))
    return std::nullopt;

  Problem fewer = problem;
  const std::vector<PointSource> sources = point_sources(instance.grid, problem);
  auto next = sources.begin();
  const auto leave_out_overtaken = [&](auto& kept, const auto& given) {
    kept.clear();
    for (const auto& source : given)
      if (!is_overtaken(instance.grid, problem.speed, *next++, arrival_at_kept_seed))
        kept.push_back(source);
  };
  leave_out_overtaken(fewer.source_nodes, problem.source_nodes);
  leave_out_overtaken(fewer.sources, problem.sources);
  if (fewer.source_nodes.size() + fewer.sources.size() == sources.size()) return std::nullopt;
  return fewer;
}

}  // namespace amarch::solver
