#include "cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "values.hpp"

namespace amarch::formats {
namespace {

/// For each node along an axis, the offsets of the cells before and after it.
using Sides = std::vector<std::array<std::int64_t, 2>>;

Sides sides_along(std::int64_t coarse_nodes, std::int64_t upsample, std::int64_t stride) {
  const std::int64_t fine_cells = (coarse_nodes - 1) * upsample;
  const auto offset = [&](std::int64_t cell) {
    return std::max<std::int64_t>(std::min(cell, fine_cells - 1), 0) / upsample * stride;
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

}  // namespace

Array allocate_refined(const InputFile& file, const Shape& shape, std::size_t value_size,
                       const ReadOptions& options) {
  if (options.upsample < 1) throw std::invalid_argument("the option upsample must be 1 or more");
  stored_size(file, shape, value_size);
  if (options.admit) options.admit(shape, value_size);
  Shape fine = shape;
  for (std::int64_t& extent : fine) {
    if (__builtin_mul_overflow(extent - 1, options.upsample, &extent) ||
        __builtin_add_overflow(extent, 1, &extent))
      file.fail("shape {} is too large to upsample {} times", shape_text(shape), options.upsample);
  }
  return allocate(file, fine, {'f', value_size}, {});
}

void average_cells(const Array& cells, Array& nodes, std::int64_t upsample) {
  Shape shape = cells.shape;
  shape.insert(shape.begin(), 3 - shape.size(), 1);
  const Sides slabs = sides_along(shape[0], upsample, shape[1] * shape[2]);
  const Sides rows = sides_along(shape[1], upsample, shape[2]);
  const Sides columns = sides_along(shape[2], upsample, 1);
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

}  // namespace amarch::formats
