#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/internal/box.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace amarch::frontend {

inline formats::Shape shape_of(const Box& box, std::size_t axes) {
  formats::Shape shape(axes);
  std::copy_n(box.extent.begin(), axes, shape.begin());
  return shape;
}

/// An array over `to`, where a node's value is at the sum of `offset(axis, node[axis])` in `from`.
template <class Offset>
formats::Array resampled(const Values& from, std::size_t axes, const Box& to,
                         const Offset& offset) {
  // The last of the grid's own axes runs fastest.
  const std::size_t last = axes - 1;
  const std::size_t count = formats::node_count(shape_of(to, axes));
  if (count == 0) return {shape_of(to, axes), {}};
  std::vector<std::int64_t> columns;
  for (std::int64_t at = to.first[last]; at < to.end(last); ++at)
    columns.push_back(offset(last, at));
  const auto copy = [&]<class Real>(std::span<const Real> values) -> formats::Array {
    Buffer<Real> result(count);
    Real* next = result.data();
    to.layer(last, 0).for_each([&](const Node& row) {
      const Real* start = values.data();
      for (std::size_t axis = 0; axis < last; ++axis) start += offset(axis, row[axis]);
      for (const std::int64_t column : columns) *next++ = start[column];
    });
    return {shape_of(to, axes), std::move(result)};
  };
  return std::visit(copy, from);
}

}  // namespace amarch::frontend
