#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/internal/box.hpp>

#include <span>
#include <vector>

namespace amarch::mpi {

inline formats::Shape shape_of(const Box& box, std::size_t axes) {
  return {box.extent.begin(), box.extent.begin() + static_cast<std::ptrdiff_t>(axes)};
}

/// An array over `to`, where a node's value is at the sum of `offset(axis, node[axis])` in `from`.
template <class Offset>
formats::Array resampled(const formats::Array& from, const Box& to, const Offset& offset) {
  // The last of the grid's own axes runs fastest.
  const std::size_t last = from.shape.size() - 1;
  std::vector<std::int64_t> columns;
  for (std::int64_t at = to.first[last]; at < to.end(last); ++at)
    columns.push_back(offset(last, at));
  const auto copy = [&]<class Real>(std::span<const Real> values) -> formats::Array {
    Buffer<Real> result(static_cast<std::size_t>(to.size()));
    Real* next = result.data();
    to.layer(last, 0).for_each([&](const Node& row) {
      const Real* start = values.data();
      for (std::size_t axis = 0; axis < last; ++axis) start += offset(axis, row[axis]);
      for (const std::int64_t column : columns) *next++ = start[column];
    });
    return {shape_of(to, from.shape.size()), std::move(result)};
  };
  return std::visit(copy, from.values());
}

}  // namespace amarch::mpi
