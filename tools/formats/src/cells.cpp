// From a model whose values belong to cells or layers to one whose values belong to nodes.
#include <amarch/formats/memory.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "layers.hpp"

namespace amarch::formats {
namespace {

/// For each node along an axis, the offsets of the cells before and after it.
using Sides = std::vector<std::array<std::int64_t, 2>>;

Sides sides_along(std::int64_t coarse_nodes, std::int64_t divisions, std::int64_t stride) {
  const std::int64_t fine_cells = (coarse_nodes - 1) * divisions;
  const auto offset = [&](std::int64_t cell) {
    return std::max<std::int64_t>(std::min(cell, fine_cells - 1), 0) / divisions * stride;
  };
  Sides sides;
  for (std::int64_t node = 0; node <= fine_cells; ++node)
    sides.push_back({offset(node - 1), offset(node)});
  return sides;
}

/// A wave runs along the edge of a token cell at the speed of the others.
template <class Real>
Real mean_speed(const std::array<Real, 8>& slownesses) {
  const double most = token_contrast * std::ranges::min(slownesses);
  double sum = 0;
  double count = 0;
  for (const double slowness : slownesses) {
    const bool counts = slowness <= most || std::isinf(slowness);
    sum += counts ? slowness : 0;
    count += counts ? 1 : 0;
  }
  return static_cast<Real>(count / sum);
}

/// Gives each node the speed for the mean slowness of the cells around it, which leaves an
/// interface at its depth. The last layer of `cells` on each axis lies outside the grid.
void average_cells(const Array& cells, Array& nodes, std::int64_t divisions) {
  Shape shape = cells.shape;
  shape.insert(shape.begin(), 3 - shape.size(), 1);
  const Sides slabs = sides_along(shape[0], divisions, shape[1] * shape[2]);
  const Sides rows = sides_along(shape[1], divisions, shape[2]);
  const Sides columns = sides_along(shape[2], divisions, 1);
  const auto average = [&]<class Real>(Buffer<Real>& speeds) {
    const Real* const slowness = std::get<Buffer<Real>>(cells.data).data();
    Real* next = speeds.data();
    for (const auto& slab : slabs) {
      for (const auto& row : rows) {
        for (const auto& column : columns) {
          std::array<Real, 8> around;
          for (std::size_t corner = 0; corner < 8; ++corner)
            around[corner] = slowness[slab[corner / 4] + row[corner / 2 % 2] + column[corner % 2]];
          *next++ = mean_speed(around);
        }
      }
    }
  };
  std::visit(average, nodes.data);
}

}  // namespace

Array averaged(const Medium& medium, std::int64_t divisions) {
  Array speeds = {medium.nodes, {}};
  for (std::int64_t& extent : speeds.shape) extent = (extent - 1) * divisions + 1;
  const auto allocate = [&]<class Real>(const Buffer<Real>& /*like*/) {
    require_memory(size_of(speeds.shape, sizeof(Real)), "the model's nodes");
    speeds.data = Buffer<Real>(node_count(speeds.shape));
  };
  std::visit(allocate, medium.values.data);
  if (medium.depth_axis)
    average_layers(medium, *medium.depth_axis, speeds, divisions);
  else
    average_cells(medium.values, speeds, divisions);
  return speeds;
}

}  // namespace amarch::formats
