#include "seeds.hpp"

#include <amarch/internal/block_solver.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <tuple>

#include "text.hpp"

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
  if (!instance.speeds.all_valid(index, index + 1)) instance.speeds.reject(instance.grid);
}

template <class Real>
void add_node(const Instance<Real>& instance, const NodeTime& given, bool fixed,
              std::vector<Seed<Real>>& seeds) {
  const Lattice& lattice = instance.lattice;
  const auto reject = [&](std::size_t axes, const std::string& why) {
    throw InputError(
        fixed ? Cause::boundary : Cause::source,
        (fixed ? "boundary node " : "source node ") + node_text(given.node, axes) + why);
  };
  for (std::size_t axis = 0; axis < given.node.size(); ++axis) {
    if (given.node[axis] >= 0 && given.node[axis] < lattice.shape[axis]) continue;
    const auto shape = std::span(lattice.shape).first(lattice.axes);
    reject(std::max(axis + 1, lattice.axes), " is outside the " + joined(shape, " x ") + " grid");
  }
  if (!is_time<Real>(given.time)) reject(lattice.axes, why_no_time<Real>(given.time));
  if (!lattice.owned.contains(given.node)) return;
  const Index index = lattice.index(given.node);
  if (!fixed && instance.speeds.is_obstacle(index))
    reject(lattice.axes, " is blocked: its speed is 0, an obstacle");
  // -0 becomes 0: the tile kernels keep a flag in the sign.
  seeds.push_back({index, std::abs(static_cast<Real>(given.time)), fixed});
}

/// Whether a corner of the place's cell is in the box.
bool touches(const Place& place, const Box& box) {
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (place[axis] <= static_cast<double>(box.first[axis] - 1) ||
        place[axis] >= static_cast<double>(box.end(axis)))
      return false;
  return true;
}

/// The nodes around the source get their times along straight lines.
template <class Real>
void add_source(const Instance<Real>& instance, const Source& source, const Values& speeds,
                std::vector<Seed<Real>>& seeds) {
  const Lattice& lattice = instance.lattice;
  const auto reject = [&](const std::string& why) {
    throw InputError(Cause::source, "source " + lattice.name(source.at) + why);
  };
  const Place place = lattice.locate(source.at, Cause::source);
  if (!is_time<Real>(source.time)) reject(why_no_time<Real>(source.time));
  if (!touches(place, lattice.owned)) return;
  const Corners corners = lattice.corners(place, [&](Index index) {
    check_speed(instance, index);
    return !instance.speeds.is_obstacle(index);
  });
  if (corners.count == 0)
    reject(" is blocked: its nearest node, " + node_text(nearest_node(place), lattice.axes) +
           ", is an obstacle");
  const double at_source = slowness_at(corners, speeds);
  for (const Corner& corner : corners) {
    if (!lattice.owned.contains(corner.node)) continue;
    const double slowness = (at_source + 1 / instance.speeds.at(corner.index)) / 2;
    const double travel = slowness * lattice.distance(place, place_of(corner.node));
    seeds.push_back({corner.index, static_cast<Real>(source.time + travel), false});
  }
}

}  // namespace

template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, const Problem& problem,
                                   std::span<const NodeTime> contour) {
  std::vector<Seed<Real>> seeds;
  seeds.reserve(problem.source_nodes.size() + problem.boundary.size() + contour.size());
  for (const NodeTime& given : problem.boundary) add_node(instance, given, true, seeds);
  for (const NodeTime& given : problem.source_nodes) add_node(instance, given, false, seeds);
  for (const Source& source : problem.sources) add_source(instance, source, problem.speed, seeds);
  for (const auto& [node, distance] : contour) {
    const Index index = instance.lattice.index(node);
    check_speed(instance, index);
    seeds.push_back({index, static_cast<Real>(distance / instance.speeds.at(index)), true});
  }
  std::sort(seeds.begin(), seeds.end(), [](const auto& a, const auto& b) {
    return std::tuple(a.index, a.time, !a.fixed) < std::tuple(b.index, b.time, !b.fixed);
  });
  // The earliest time at a node stands, unless that would move a fixed one.
  std::size_t kept = 0;
  for (const Seed<Real> seed : seeds) {
    if (kept == 0 || seeds[kept - 1].index != seed.index) {
      seeds[kept++] = seed;
    } else if (seed.fixed && seed.time != seeds[kept - 1].time) {
      throw InputError(Cause::boundary,
                       "node " + node_text(instance.grid.node(seed.index), problem.shape.size()) +
                           " is fixed at time " + text(seed.time) + " but is also given time " +
                           text(seeds[kept - 1].time));
    }
  }
  seeds.resize(kept);
  return seeds;
}

template std::vector<Seed<float>> make_seeds(const Instance<float>&, const Problem&,
                                             std::span<const NodeTime>);
template std::vector<Seed<double>> make_seeds(const Instance<double>&, const Problem&,
                                              std::span<const NodeTime>);

}  // namespace amarch::solver

void amarch::require_start(const Problem& problem, bool has_boundary, bool meets_contour) {
  if (solver::count_of(problem.level_set) != 0 && !meets_contour)
    throw InputError(InputError::Cause::level_set,
                     "the level set has no zero contour: it never changes sign at an open node");
  if (problem.source_nodes.empty() && problem.sources.empty() && !has_boundary && !meets_contour)
    throw InputError(InputError::Cause::source,
                     "there is no source, boundary value or level set to start from");
}
