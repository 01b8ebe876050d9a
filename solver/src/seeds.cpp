#include "seeds.hpp"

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
Seed<Real> make_seed(const Instance<Real>& instance, const NodeTime& given, bool fixed) {
  const std::vector<Index>& shape = instance.grid.shape;
  const auto reject = [&](std::size_t axes, const std::string& why) {
    throw InputError(
        fixed ? Cause::boundary : Cause::source,
        (fixed ? "boundary node " : "source node ") + node_text(given.node, axes) + why);
  };
  Index index = 0;
  for (std::size_t axis = 0; axis < given.node.size(); ++axis) {
    const Index extent = axis < shape.size() ? shape[axis] : 1;
    if (given.node[axis] < 0 || given.node[axis] >= extent) {
      reject(std::max(axis + 1, shape.size()), " is outside the " + joined(shape, " x ") + " grid");
    }
    index = index * extent + given.node[axis];
  }
  if (!is_time<Real>(given.time)) reject(shape.size(), why_no_time<Real>(given.time));
  if (!fixed && instance.speeds.is_obstacle(index)) {
    reject(shape.size(), " is blocked: its speed is 0, an obstacle");
  }
  // -0 becomes 0: the tile kernels keep a flag in the sign.
  return {index, std::abs(static_cast<Real>(given.time)), fixed};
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
  const Corners corners = lattice.corners(place, [&](Index index) {
    check_speed(instance, index);
    return !instance.speeds.is_obstacle(index);
  });
  if (corners.count == 0)
    reject(" is blocked: its nearest node, " + node_text(nearest_node(place), lattice.axes) +
           ", is an obstacle");
  const double at_source = slowness_at(corners, speeds);
  for (const Corner& corner : corners) {
    const double slowness = (at_source + 1 / instance.speeds.at(corner.index)) / 2;
    const double travel = slowness * lattice.distance(place, place_of(corner.node));
    seeds.push_back({corner.index, static_cast<Real>(source.time + travel), false});
  }
}

}  // namespace

template <class Real>
std::vector<Seed<Real>> make_seeds(const Instance<Real>& instance, const Problem& problem,
                                   int order) {
  const bool has_contour = count_of(problem.level_set) != 0;
  if (problem.source_nodes.empty() && problem.sources.empty() && problem.boundary.empty() &&
      !has_contour) {
    throw InputError(Cause::source,
                     "there is no source, boundary value or level set to start from");
  }
  std::vector<Seed<Real>> seeds;
  seeds.reserve(problem.source_nodes.size() + problem.boundary.size());
  for (const NodeTime& given : problem.boundary) seeds.push_back(make_seed(instance, given, true));
  for (const NodeTime& given : problem.source_nodes) {
    seeds.push_back(make_seed(instance, given, false));
  }
  for (const Source& source : problem.sources) add_source(instance, source, problem.speed, seeds);
  if (has_contour) {
    for (const auto& [node, distance] : contour_distances(instance.lattice, problem, order)) {
      const Index index = instance.lattice.index(node);
      check_speed(instance, index);
      seeds.push_back({index, static_cast<Real>(distance / instance.speeds.at(index)), true});
    }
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

template std::vector<Seed<float>> make_seeds(const Instance<float>&, const Problem&, int);
template std::vector<Seed<double>> make_seeds(const Instance<double>&, const Problem&, int);

}  // namespace amarch::solver
