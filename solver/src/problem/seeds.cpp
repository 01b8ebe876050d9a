#include "problem/seeds.hpp"

#include <amarch/internal/subdomain_solver.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <tuple>

#include "problem/point_sources.hpp"
#include "support/text.hpp"

namespace amarch::solver {
namespace {

using Cause = InputError::Cause;

template <class Real>
bool is_time(double time) {
  return time >= 0 && time <= std::numeric_limits<Real>::max();
}

template <class Real>
std::string why_no_time(double time) {
  return " has time " + text(time) + ", but a time must be 0 or more, and finite in " +
         precision_name<Real>;
}

template <class Real>
void check_speed(const Instance<Real>& instance, Index index) {
  if (!instance.speeds.all_valid(index, index + 1)) instance.speeds.reject(instance.storage);
}

template <class Real>
void add_fixed(const Grid& grid, const NodeTime& given, std::vector<Seed<Real>>& seeds) {
  grid.expect_node(given.node, Cause::boundary);
  if (!is_time<Real>(given.time))
    throw InputError(Cause::boundary, "boundary node " + node_text(given.node, grid.axes) +
                                          why_no_time<Real>(given.time));
  // -0 becomes 0: the kernels step from a time to the next by its bits.
  if (grid.owned.contains(given.node))
    seeds.push_back({grid.index(given.node), std::abs(static_cast<Real>(given.time)), true});
}

/// `number` is the source's place in `point_sources`.
[[noreturn]] void refuse_source(const Grid& grid, const Problem& problem, std::size_t number,
                                const std::string& why) {
  const std::size_t on_nodes = problem.source_nodes.size();
  const std::string name = number < on_nodes
                               ? "node " + node_text(problem.source_nodes[number].node, grid.axes)
                               : grid.name(problem.sources[number - on_nodes].at);
  throw InputError(Cause::source, "source " + name + why);
}

std::string why_blocked(const Grid& grid, const PointSource& source, double snap) {
  const Node& node = source.anchor.node;
  return (as_fractional(node) == source.place
              ? " is blocked: its speed is 0, an obstacle"
              : " is blocked: its nearest node, " + node_text(node, grid.axes) +
                    ", is an obstacle") +
         (snap > 0 ? ", and no open node is within the snap distance, " + text(snap)
                   : "; the option snap would serve it from open nodes nearby");
}

template <class Real>
void add_sources(const Instance<Real>& instance, Ranks ranks, const Problem& problem,
                 std::vector<Seed<Real>>& seeds) {
  const Grid& grid = instance.grid;
  const std::vector<PointSource> sources = point_sources(grid, ranks, problem);
  for (std::size_t number = 0; number < sources.size(); ++number) {
    const PointSource& source = sources[number];
    if (!is_time<Real>(source.time))
      refuse_source(grid, problem, number, why_no_time<Real>(source.time));
    if (grid.owned.contains(source.anchor.node)) {
      const Index anchor = grid.index(source.anchor.node);
      if (instance.speeds.is_obstacle(anchor))
        refuse_source(grid, problem, number, why_blocked(grid, source, problem.snap));
      check_speed(instance, anchor);
    }
    for_each_leg(grid, problem.speed, source, [&](const Node& node, double duration) {
      const Index index = grid.index(node);
      check_speed(instance, index);
      seeds.push_back({index, std::abs(static_cast<Real>(source.time + duration)), false});
    });
  }
}

}  // namespace

template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, Ranks ranks,
                                   const Problem& problem, std::span<const NodeTime> contour) {
  std::vector<Seed<Real>> seeds;
  seeds.reserve(problem.source_nodes.size() + problem.boundary.size() + contour.size());
  for (const NodeTime& given : problem.boundary) add_fixed(instance.grid, given, seeds);
  add_sources(instance, ranks, problem, seeds);
  for (const auto& [node, distance] : contour) {
    const Index index = instance.grid.index(node);
    check_speed(instance, index);
    seeds.push_back({index, static_cast<Real>(distance / instance.speeds.at(index)), true});
  }
  const auto order = [](const Seed<Real>& seed) {
    return std::tuple(seed.index, seed.time, !seed.fixed);
  };
  if (!std::ranges::is_sorted(seeds, {}, order)) std::ranges::sort(seeds, {}, order);
  // The earliest time at a node stands, unless that would move a fixed one.
  std::size_t kept = 0;
  for (const Seed<Real> seed : seeds) {
    const bool is_zero = instance.zeros.contains(seed.index);
    if (!is_zero && (kept == 0 || seeds[kept - 1].index != seed.index)) {
      seeds[kept++] = seed;
    } else if (const Real earlier = is_zero ? 0 : seeds[kept - 1].time;
               seed.fixed && seed.time != earlier) {
      throw InputError(
          Cause::boundary,
          "node " + node_text(instance.storage.node(seed.index), problem.shape.size()) +
              " is fixed at time " + text(seed.time) + " but is also given time " + text(earlier));
    }
  }
  seeds.resize(kept);
  return seeds;
}

template std::vector<Seed<float>> make_seeds(const Instance<float>&, Ranks, const Problem&,
                                             std::span<const NodeTime>);
template std::vector<Seed<double>> make_seeds(const Instance<double>&, Ranks, const Problem&,
                                              std::span<const NodeTime>);

}  // namespace amarch::solver

void amarch::require_start(const Problem& problem, bool has_boundary, bool meets_contour) {
  if (solver::count_of(problem.level_set) != 0 && !meets_contour)
    throw InputError(InputError::Cause::level_set,
                     "the level set has no zero contour: it never changes sign at an open node");
  if (problem.source_nodes.empty() && problem.sources.empty() && !has_boundary && !meets_contour)
    throw InputError(
        InputError::Cause::source,
        problem.source_mask.empty()
            ? "there is no source, boundary value or level set to start from"
            : "the source mask is false everywhere, and there is nothing else to start from");
}
