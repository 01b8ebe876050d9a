// From a model whose values belong to the cells between nodes to one whose values belong to nodes.
#pragma once

#include <amarch/formats/array_file.hpp>

#include "input_file.hpp"

namespace amarch::formats {

/// A speed this many times less than that beside it only stands in for 0.
inline constexpr double token_contrast = 1000;

/// An uninitialised array for a grid of that shape in which each cell is divided
/// `options.upsample` times along each axis.
Array allocate_refined(const InputFile& file, const Shape& shape, std::size_t value_size,
                       const ReadOptions& options);

/// Gives each node the speed for the mean slowness of the cells around it, which leaves an
/// interface at its depth. `cells` holds slownesses in the shape of the unrefined nodes, so its
/// last layer on each axis lies outside the grid and is not read.
void average_cells(const Array& cells, Array& nodes, std::int64_t upsample);

}  // namespace amarch::formats
