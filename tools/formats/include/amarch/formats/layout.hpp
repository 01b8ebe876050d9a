// .npy and raw files for a caller who moves the values itself. Everything here throws `FileError`.
#pragma once

#include <amarch/formats/array_file.hpp>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>

namespace amarch::formats {

/// The values follow each other from `offset` to the end of the file.
struct Layout {
  std::filesystem::path path;
  Shape shape;
  std::uint64_t offset = 0;
  /// A numpy code, and the bytes in one value.
  std::string dtype;
  std::size_t element_size = 0;
  bool fortran_order = false;
  bool raw = false;
};

/// Refuses every other format, and a file of the wrong length.
Layout read_layout(const std::filesystem::path& path, const ReadOptions& options);

/// Some of the file's values, as `read_array` would convert them. `fill` reads their
/// bytes.
Array read_part(const Layout& layout, const Shape& shape,
                const std::function<void(std::span<std::byte>)>& fill);

/// Refuses, as `read_array` would, a raw file whose values make sense only as another type.
void check_sample(const Layout& layout);

/// What comes before the values in a new file. Refuses every other format.
std::string preamble(const std::filesystem::path& path, const Shape& shape, std::size_t value_size);

}  // namespace amarch::formats
