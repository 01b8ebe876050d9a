// numpy's .npy format, versions 1 to 3: little-endian float32 and float64 in C order.
#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/formats/output_file.hpp>

#include "input_file.hpp"

namespace amarch::formats {

Array read_npy(InputFile& file);
void write_npy(OutputFile& file, const Shape& shape, const Values& values);

}  // namespace amarch::formats
