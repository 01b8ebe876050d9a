// Models in which the speed depends on depth alone.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <vector>

#include "input_file.hpp"

namespace amarch::formats {

/// A speed this many times less than that beside it only stands in for 0.
inline constexpr double token_contrast = 1000;

struct LayerPoint {
  double depth = 0;
  double speed = 0;
};

/// The speed is linear between points, jumps between two at one depth, and is constant before the
/// first and after the last. There is at least one, and no depth is less than the one before.
using Profile = std::vector<LayerPoint>;

/// On the grid that the options describe.
StoredArray lay_on_grid(const InputFile& file, const Profile& given, const ReadOptions& options);

/// The part of `averaged` for layers.
void average_layers(const Medium& medium, std::size_t down, Array& nodes, std::int64_t divisions);

}  // namespace amarch::formats
