#include "geometry/warp.hpp"

#include <algorithm>

namespace amarch::solver {
namespace {

using Row = std::array<double, Column::count>;

/// Across a shorter edge than this share of the nearer one, a slope is mostly rounding.
constexpr double least_far_edge = 1.0 / 128;

void set_edges(const Space& space, std::size_t axis, Index node, double unit, Row& row) {
  for (const std::size_t high : {0U, 1U}) {
    const double near = space.plain_edge(axis, high == 1 ? node : node - 1);
    const double far = space.plain_edge(axis, high == 1 ? node + 1 : node - 2);
    row[Column::length + high] = near / unit;
    row[Column::ratio + high] = unit / near;
    row[Column::steepness + high] = 1 + near / (near + far);
    row[Column::extrapolation + high] =
        far >= least_far_edge * near ? near / far * (near / (2 * near + far)) : 0;
  }
  row[Column::stretch] = space.stretch_by(axis, static_cast<double>(node));
  row[Column::shrink] = 1 / row[Column::stretch];
}

void set_cone(const Space& space, std::size_t axis, const ConeTerms& terms, double unit,
              double speedup, Row& row) {
  const bool is_angle = space.is_sphere() && axis != space.roles.radial;
  const double area = is_angle ? 1 : unit * unit;
  row[Column::square] = terms.square / area;
  row[Column::factor] = terms.factor / area;
  row[Column::far_square] = terms.far_square;
  row[Column::slope] = terms.slope * speedup / unit;
  row[Column::factor_slope] = terms.factor_slope * speedup / unit;
  row[Column::nearest_within] = terms.nearest_within * speedup / unit;
}

/// The axes of one node are given to those that `Storage` has left.
std::array<std::size_t, 3> callers_axes(const Storage& storage) {
  std::array<std::size_t, 3> all = {};
  std::size_t spare = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (storage.callers_axis[axis] >= 0) {
      all[axis] = static_cast<std::size_t>(storage.callers_axis[axis]);
      continue;
    }
    while (std::ranges::count(storage.callers_axis, static_cast<int>(spare)) > 0) ++spare;
    all[axis] = spare++;
  }
  return all;
}

}  // namespace

template <class Real>
Warp<Real>::Warp(const Grid& grid, const Storage& storage, const std::optional<Apex>& apex)
    : has_arcs(grid.metric.space().has_arcs()) {
  const Space& space = grid.metric.space();
  const std::array<std::size_t, 3> callers = callers_axes(storage);
  const auto ours = [&](std::size_t given) {
    return static_cast<std::size_t>(std::ranges::find(callers, given) - callers.begin());
  };
  if (space.is_sphere())
    sphere = {ours(space.roles.radial), ours(space.roles.latitude), ours(space.roles.longitude)};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::size_t given = callers[axis];
    const Index size = space.line(given).size();
    const double constant = grid.metric.constant_speedups()[given];
    if (size > 1) speedups[axis] = grid.metric.speedups_by_node(given);
    for (Index at = -margin; at < storage.extent[axis] + margin; ++at) {
      const Index beyond = storage.first_node[given] + at;
      const Index node = space.line(given).is_closed() ? (beyond % size + size) % size
                                                       : std::clamp<Index>(beyond, 0, size - 1);
      Row row = {};
      set_edges(space, given, node, storage.unit * constant, row);
      if (apex)
        set_cone(space, given,
                 space.terms(given, static_cast<double>(node), apex->place, apex->speedups[given]),
                 storage.unit, constant, row);
      for (const double value : row) rows_[axis].push_back(static_cast<Real>(value));
    }
  }
}

template <class Real>
bool Warp<Real>::is_uniform(std::size_t axis) const {
  const std::vector<Real>& all = rows_[axis];
  for (std::size_t low = 0; low < Column::end_of_pairs; low += 2)
    if (all[low] != all[low + 1]) return false;
  return all[Column::slope] == 0 && all[Column::factor_slope] == 0 &&
         std::equal(all.begin() + Column::count, all.end(), all.begin());
}

template class Warp<float>;
template class Warp<double>;

}  // namespace amarch::solver
