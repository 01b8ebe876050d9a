// Models in which the speed depends on depth alone.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <vector>

#include "input_file.hpp"

namespace amarch::formats {

struct LayerPoint {
  double depth = 0;
  double speed = 0;
};

/// The speed is linear between points, jumps between two at one depth, and is constant before the
/// first and after the last. There is at least one, and no depth is less than the one before.
using Profile = std::vector<LayerPoint>;

/// On the grid that the options describe.
StoredArray lay_on_grid(const InputFile& file, const Profile& given, const ReadOptions& options);

}  // namespace amarch::formats
