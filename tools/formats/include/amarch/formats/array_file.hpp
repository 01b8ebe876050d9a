// Arrays in files, whatever the format. Everything here throws `FileError`.
#pragma once

#include <amarch/formats/array.hpp>
#include <amarch/formats/file_error.hpp>

#include <filesystem>

namespace amarch::formats {

/// Reads an array of one to three axes, none empty, in the precision that the file has.
Array read_array(const std::filesystem::path& path);

/// Writes the format that the extension names; .npy without one. A failure leaves any earlier file
/// of that name whole.
void write_array(const std::filesystem::path& path, const Shape& shape, const Values& values);

/// Throws now what `write_array` would throw later about the path.
void check_array_writable(const std::filesystem::path& path);

}  // namespace amarch::formats
