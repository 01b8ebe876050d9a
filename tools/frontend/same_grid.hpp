// Whether what a second array says of itself, such as a level set's header, fits the model's grid.
#pragma once

#include <amarch/formats/array_file.hpp>

namespace amarch::frontend {

/// Names that mean nothing to us, such as a SEG-Y file's `inline`, contradict only by their places.
bool has_same_axes(const formats::Geometry& own, const formats::Geometry& model);

/// An array with fewer nodes than the grid will have them repeated.
bool has_same_nodes(const formats::Shape& own_shape, const formats::Geometry& own,
                    const formats::Shape& shape, const formats::Geometry& model);

}  // namespace amarch::frontend
